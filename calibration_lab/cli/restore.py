"""`calibration-lab restore FILE`, which ends by verifying what it restored."""

import argparse

from calibration_lab.cli import CommandError, backup, start_django, verify
from calibration_lab.cli.passphrase import passphrase

configure = backup.configure


def run(arguments: argparse.Namespace) -> int:
    start_django()
    from django.conf import settings
    from django.db import Error as DatabaseError

    from calibration_lab.operations.archive import BackupError
    from calibration_lab.operations.restore import restore

    try:
        restore(arguments.file, passphrase(new=False))
    except (BackupError, DatabaseError) as error:
        raise CommandError(f"Nothing was restored: {error}") from None
    print(f"Restored, with its keys in {settings.DATA_DIR}")
    return verify.run(arguments)
