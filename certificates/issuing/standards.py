"""The release checks on the standards that one sheet used."""

from collections.abc import Iterator
from decimal import Decimal

from django.utils.translation import gettext

from certificates.documents.content import Measurement
from certificates.issuing.certified import certified_findings
from certificates.issuing.dates import day_text, rig_days
from certificates.issuing.doubts import doubts, unfit_on
from instruments.models import CalibrationSession, StandardCertificate
from uncertainty.errors import InputError
from uncertainty.gum.rounding import shortest
from uncertainty.presentation.wording import number_text
from uncertainty.reporting.terms import NO_TERMS
from uncertainty.units import comparable, convert

# A load made of certified pieces lies a little beside the nominal end of a range.
_MARGIN = Decimal("0.002")


class UsedStandards:
    def __init__(self, sheet: CalibrationSession, measurement: Measurement) -> None:
        self.sheet, self.measurement = sheet, measurement
        self.certificates = list(sheet.standards.select_related("standard").order_by("pk"))
        self.tables = measurement.reported(NO_TERMS)
        self.table = next(iter(self.tables), None)
        self.unit = self.table.statement.at.unit if self.table and self.table.statement.at else None
        self.doubts = [doubt for one in self.certificates for doubt in doubts(one, sheet.measured_on)]

    def blocking_findings(self) -> Iterator[str]:
        return (doubt.finding for doubt in self.doubts if doubt.blocks)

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
        alike = [table for table in self.tables if self.table and table.statement.at == self.table.statement.at]
        for point in (point for table in alike if ranges for point in table.points):
            made = (point.at or 0) - shortest(point.computed.substituted)
            if point.at and made and not any(low <= (abs(made) if signed else made) <= high for low, high in ranges):
                yield shortest(point.at)

    def _value_findings(self) -> Iterator[str]:
        if self.unit:
            kinds = [self.unit, "g"] if comparable(self.unit, "N") else [self.unit]  # weights make forces
            if not any(comparable(one.standard.unit, kind) for one in self.certificates for kind in kinds):
                yield gettext("No standard is certified in a unit that converts to %(unit)s.") % {"unit": self.unit}
        if uncovered := dict.fromkeys(self._points_outside_range()):
            points = "; ".join(f"{number_text(at)} {self.unit}" for at in uncovered)
            yield gettext("Outside the range of the standards: %(points)s") % {"points": points}
        try:
            yield from certified_findings(self.measurement.procedure, self.measurement.calibration, self.certificates)
        except InputError as error:
            yield str(error)

    def _rig_findings(self) -> Iterator[str]:
        """These do not block, since the clock of a rig or a tablet can be wrong and its times cannot be corrected."""
        days, typed = rig_days(self.sheet), self.sheet.measured_on
        if days and not days[0] <= typed <= days[-1]:
            span = " – ".join(map(day_text, sorted({days[0], days[-1]})))
            message = gettext("The date of measurement is %(day)s, but the readings' own times say %(days)s.")
            yield message % {"day": day_text(typed), "days": span}
        for certificate in self.certificates:
            for finding in (found for day in days if day != typed for found in unfit_on(certificate, day)):
                yield gettext("By the readings' own times: %(finding)s") % {"finding": finding}

    def _circular_findings(self) -> Iterator[str]:
        item = self.sheet.instrument
        for standard in (certificate.standard for certificate in self.certificates):
            # A serial number alone can be that of another maker's product.
            alike = standard.name == item.name or "" != standard.manufacturer == item.manufacturer
            if standard.instrument_id == item.pk or (alike and standard.serial_number == item.serial_number):
                yield gettext("The standard %(name)s is the instrument that is being calibrated.") % {"name": standard}

    def findings_to_justify(self) -> Iterator[str]:
        if self.certificates:
            yield from self._circular_findings()
            yield from self._value_findings()
        else:
            yield gettext("No standard is named, so the certificate cannot state its traceability.")
        yield from (doubt.finding for doubt in self.doubts if not doubt.blocks)
        yield from self._rig_findings()
