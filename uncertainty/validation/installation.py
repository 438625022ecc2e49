"""What was validated: the versions of everything that a result depends on."""

import hashlib
import platform
from importlib.metadata import version
from pathlib import Path

import uncertainty
from laboratory import RELEASE
from uncertainty.text import _

_LIBRARIES = ("NumPy", "SciPy", "Pint", "Django", "WeasyPrint")
_CALCULATING = ("decimals.py", "units.py", "gum/**/*.py", "procedures/**/*.py", "procedures/examples/*.json")


def fingerprint() -> str:
    """SHA-256 over the calculating code and its examples, which shows a change made without a new release."""
    root, digest = Path(uncertainty.__file__).parent, hashlib.sha256()
    names = sorted(path.relative_to(root).as_posix() for pattern in _CALCULATING for path in root.glob(pattern))
    for name in names:
        digest.update(name.encode() + b"\0" + (root / name).read_bytes().replace(b"\r\n", b"\n") + b"\0")
    return digest.hexdigest()


def installation() -> list[tuple[str, str]]:
    return [
        ("Calibration Lab", RELEASE),
        (_("Computer"), f"{platform.node()}, {platform.system()} {platform.release()}, {platform.machine()}"),
        ("Python", platform.python_version()),
        (_("Libraries"), ", ".join(f"{name} {version(name)}" for name in _LIBRARIES)),
        (_("SHA-256 of the calculating code"), fingerprint()),
    ]
