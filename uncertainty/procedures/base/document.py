"""The calibration file: `{"procedure", "parameters", "tables"}` as JSON."""

import hashlib
import json
from collections.abc import Mapping
from typing import Any

from uncertainty.errors import refusal
from uncertainty.text import _, excerpt

FORMAT_VERSION = 1
_KEYS = ("version", "procedure", "procedure_version", "parameters", "tables")

Document = dict[str, Any]


def _without_repeats(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    unique = dict(pairs)
    if len(unique) < len(pairs):
        names = [name for name, _value in pairs]
        repeated = next(name for name, first in zip(names, [*unique, None], strict=False) if name != first)
        raise refusal(_("“%(name)s” is given twice.", name=excerpt(repeated)))
    return unique


def parse_json(source: str | bytes) -> Any:
    """JSON whose decimals stay text, so that 2000.00 keeps its zeros."""
    try:
        return json.loads(source, parse_float=str, parse_constant=str, object_pairs_hook=_without_repeats)
    except json.JSONDecodeError as error:
        cause = _(
            "This is not valid JSON: %(reason)s at line %(line)s, column %(column)s.",
            reason=error.msg,
            line=error.lineno,
            column=error.colno,
        )
        raise refusal(cause) from None
    except UnicodeDecodeError:
        raise refusal(_("This is not UTF-8 text. Save it as UTF-8.")) from None
    except RecursionError:
        raise refusal(_("The JSON is nested too deeply.")) from None
    except ValueError as error:
        if hasattr(error, "problems"):
            raise
        raise refusal(_("A number has too many digits.")) from None


def check_shape(document: object) -> None:
    if not isinstance(document, Mapping) or "procedure" not in document:
        raise refusal(_("A calibration file is an object with “procedure”, “parameters” and “tables”."))
    for key in document:
        if key not in _KEYS:
            raise refusal(_("“%(name)s” is not part of a calibration file.", name=excerpt(key)))
    if str(document.get("version", 1)) != str(FORMAT_VERSION):
        version = excerpt(document["version"])
        raise refusal(_("This release cannot read file format version %(version)s.", version=version))
    for key in ("parameters", "tables"):
        if not isinstance(document.get(key, {}), Mapping):
            raise refusal(_("“%(name)s” must be an object.", name=key))


def canonical_json(value: Any) -> bytes:
    return json.dumps(value, sort_keys=True, separators=(",", ":"), allow_nan=False).encode()


def document_hash(document: Mapping[str, Any]) -> str:
    """SHA-256 of what was measured. It leaves the versions out, so a later release finds the same hash."""
    content = {key: document.get(key, {}) for key in ("procedure", "parameters", "tables")}
    return hashlib.sha256(canonical_json(content)).hexdigest()
