"""The release check on values that cannot be right, on a sheet and in its standards' certificates."""

from collections.abc import Iterator, Sequence

from django.utils.translation import gettext

from certificates.documents.content import Measurement
from instruments.models import CalibrationSession, StandardCertificate
from uncertainty.presentation.wording import words
from uncertainty.procedures.shared.certified_values import implausible_values


def implausible_findings(
    sheet: CalibrationSession, measurement: Measurement, certificates: Sequence[StandardCertificate]
) -> Iterator[str]:
    """Found anew and not taken from the warnings, since an evaluation knows nothing of the register."""
    for found in measurement.procedure.implausible(measurement.calibration, measurement.results, sheet.instrument.item):
        finding = words(found.text)
        yield gettext("Before adjustment: %(finding)s") % {"finding": finding} if sheet.as_found_for_id else finding
    for certificate in certificates:
        for found in implausible_values(certificate.reference):
            names = {"name": certificate.standard, "number": certificate, "finding": words(found.text)}
            yield gettext("%(name)s, certificate %(number)s: %(finding)s") % names
