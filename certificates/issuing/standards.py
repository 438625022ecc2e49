"""The release checks on the standards that one sheet used."""

from collections.abc import Iterator, Mapping
from decimal import Decimal

from django.utils.formats import date_format
from django.utils.translation import gettext

from certificates.documents.content import Measurement
from certificates.models import Certificate
from instruments.models import CalibrationSession, StandardCertificate
from instruments.planning.services import standards_entries
from uncertainty.errors import InputError
from uncertainty.gum.rounding import shortest
from uncertainty.presentation.wording import number_text, words
from uncertainty.procedures.base.declaration import Field
from uncertainty.reporting.terms import NO_TERMS
from uncertainty.units import comparable, convert

# A load made of certified pieces lies a little beside the nominal end of a range.
_MARGIN = Decimal("0.002")


def _same(column: Field, certified: str, on_sheet: str | None) -> bool:
    return certified == on_sheet or bool(column.numeric and on_sheet and Decimal(certified) == Decimal(on_sheet))


class UsedStandards:
    def __init__(self, sheet: CalibrationSession, measurement: Measurement) -> None:
        self.sheet, self.measurement = sheet, measurement
        self.certificates = list(sheet.standards.select_related("standard").order_by("pk"))
        self.table = next(iter(measurement.reported(NO_TERMS)), None)
        self.unit = self.table.statement.at.unit if self.table and self.table.statement.at else None

    def blocking_findings(self) -> Iterator[str]:
        day = self.sheet.measured_on
        for certificate in self.certificates:
            names = {"name": certificate.standard, "number": certificate, "day": date_format(day, "SHORT_DATE_FORMAT")}
            if not certificate.in_date_on(day):
                yield gettext("%(name)s: certificate %(number)s was not in date on %(day)s.") % names
            if not certificate.standard.in_service_on(day):
                yield gettext("%(name)s was out of service on %(day)s.") % names
            own = certificate.session_id and Certificate.objects.listed().get(session=certificate.session_id)
            if own and own.status != Certificate.Status.VALID:
                yield gettext("%(name)s: certificate %(number)s has been replaced or withdrawn.") % names

    def _range(self, certificate: StandardCertificate, unit: str) -> tuple[Decimal, Decimal] | None:
        """The standard's registered range or, without one, the range that its certified values cover."""
        standard = certificate.standard
        nominals = [abs(Decimal(row["nominal"])) for row in certificate.values]
        if not (standard.range_max or nominals):
            return None
        reach = sum(nominals, Decimal(0)) if comparable(unit, "g") else max(nominals, default=Decimal(0))
        ends = (Decimal(standard.range_min or 0), Decimal(standard.range_max or reach))
        return convert(ends[0], standard.unit, unit), convert(ends[1], standard.unit, unit)

    def ranges(self) -> list[tuple[Decimal, Decimal]]:
        unit = self.unit
        if unit is None:
            return []
        alike = [one for one in self.certificates if comparable(one.standard.unit, unit)]
        ranges = [found for certificate in alike if (found := self._range(certificate, unit))]
        if ranges and comparable(unit, "g"):  # weights of several sets go on the pan together
            return [(min(low for low, _high in ranges), sum((high for _low, high in ranges), Decimal(0)))]
        return ranges

    def _points_outside_range(self) -> Iterator[Decimal]:
        ranges = [(low - abs(low) * _MARGIN, high + abs(high) * _MARGIN) for low, high in self.ranges()]
        signed = bool(self.unit and comparable(self.unit, "N"))  # a force standard's range holds in both directions
        for point in self.table.points if self.table and ranges else ():
            if point.at and not any(low <= (abs(point.at) if signed else point.at) <= high for low, high in ranges):
                yield shortest(point.at)

    def _differences_from_certificates(self) -> Iterator[str]:
        """Where the sheet does not hold what the standards' certificates state."""
        method, calibration = self.measurement.procedure, self.measurement.calibration
        certified = standards_entries(method, dict(calibration.parameters.cells), self.certificates)

        def agrees(table: str, row: Mapping[str, str], found: Mapping[str, str]) -> bool:
            return all(_same(method.table(table).column(name), cell, found.get(name)) for name, cell in row.items())

        for name, cell in certified.parameters.items():
            column = method.table("parameters").column(name)
            if column.numeric and not _same(column, cell, calibration.parameters.cells.get(name)):
                yield words(column.label)
        for name, rows in certified.tables.items():
            if rows and not all(
                any(agrees(name, row, used.cells) for row in rows) for used in calibration.tables[name]
            ):
                yield words(method.table(name).label)

    def findings_to_justify(self) -> Iterator[str]:
        if not self.certificates:
            yield gettext("No standard is named, so the certificate cannot state its traceability.")
        if uncovered := list(dict.fromkeys(self._points_outside_range())):
            points = "; ".join(f"{number_text(at)} {self.unit}" for at in uncovered[:8])
            yield gettext("Outside the range of the standards: %(points)s") % {"points": points}
        try:
            if differing := ", ".join(self._differences_from_certificates()):
                yield gettext("The sheet differs from the standards' certificates in: %(names)s") % {"names": differing}
        except InputError as error:
            yield str(error)
        for certificate in self.certificates:
            since = (certificate.calibrated_on, self.sheet.measured_on)
            last = certificate.standard.checks.filter(checked_on__range=since).first()
            if last and not last.passed:
                yield gettext("%(name)s failed its last intermediate check.") % {"name": certificate.standard}
