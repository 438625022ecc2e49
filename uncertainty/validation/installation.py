"""What was validated: the versions of everything that a result depends on."""

import hashlib
import platform
from importlib.metadata import version
from pathlib import Path

from django.conf import settings

import uncertainty
from laboratory import RELEASE
from uncertainty.text import _

_LIBRARIES = ("NumPy", "SciPy", "Pint", "Django", "WeasyPrint")
# All that lies between a reading and the printed page, below the folder of the packages and below that of the assets.
_CODE = (
    "certificates/documents/**/*.py",
    "certificates/issued/*.py",
    "certificates/issuing/*.py",
    *(f"laboratory/{name}/**/*.py" for name in ("formats", "printing", "templatetags")),
    "uncertainty/decimals.py",
    "uncertainty/text.py",
    "uncertainty/units/*.py",
    "uncertainty/units/*.txt",
    *(f"uncertainty/{name}/**/*.py" for name in ("gum", "procedures", "reporting", "presentation", "templatetags")),
    "uncertainty/procedures/examples/**/*.json",
    "uncertainty/procedures/examples/**/*.txt",
    "uncertainty/validation/*.py",
)
_ASSETS = (
    *(f"templates/{name}/**/*.html" for name in ("procedures", "results", "documents", "certificates")),
    "static/css/document.css",
    "locale/*/LC_MESSAGES/*.mo",
)


def _files(root: Path, patterns: tuple[str, ...]) -> dict[str, Path]:
    return {path.relative_to(root).as_posix(): path for pattern in patterns for path in root.glob(pattern)}


def fingerprint() -> str:
    """SHA-256 over all that calculates or prints a result, which shows a change made without a new release."""
    covered = _files(Path(uncertainty.__file__).parents[1], _CODE) | _files(settings.ASSETS, _ASSETS)
    digest = hashlib.sha256()
    for name, path in sorted(covered.items()):
        digest.update(name.encode() + b"\0" + path.read_bytes().replace(b"\r\n", b"\n") + b"\0")
    return digest.hexdigest()


def installation() -> list[tuple[str, str]]:
    return [
        ("Calibration Lab", RELEASE),
        (_("Computer"), f"{platform.node()}, {platform.system()} {platform.release()}, {platform.machine()}"),
        ("Python", platform.python_version()),
        (_("Libraries"), ", ".join(f"{name} {version(name)}" for name in _LIBRARIES)),
        (_("SHA-256 of the code that calculates and prints"), fingerprint()),
    ]
