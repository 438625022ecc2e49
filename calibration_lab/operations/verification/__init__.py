"""`verify`: compares everything that is stored with the audit trail, whose key is not in the database."""

from collections.abc import Callable, Iterator

from django.db import Error as DatabaseError
from django.db import connection, transaction

from calibration_lab.operations.snapshot import consistent_view
from calibration_lab.operations.verification import certificates, readings, submissions, trail
from calibration_lab.operations.verification.findings import Finding

CHECKS: dict[str, Callable[[], Iterator[Finding]]] = {
    "triggers": trail.triggers,
    "audit chain": trail.chain,
    "records": trail.records,
    "stored files": trail.files,
    "readings": readings.recordings,
    "sessions": readings.sessions,
    "submissions": submissions.submissions,
    "certificates": certificates.certificates,
    "certificate numbers": certificates.numbers,
}


def verify() -> Iterator[Finding]:
    with consistent_view():
        for name, check in CHECKS.items():
            try:
                if connection.vendor == "postgresql":
                    with transaction.atomic():  # so that a failed query does not end the other checks
                        yield from check()
                else:
                    yield from check()
            except (ValueError, TypeError, LookupError, AttributeError, DatabaseError) as error:
                yield Finding(name, f"cannot be read to the end ({type(error).__name__}: {error})")
