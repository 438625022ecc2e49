"""Typed results, and the plain JSON in which they are stored and handed out."""

from collections.abc import Callable
from functools import wraps
from typing import Any, TypeVar, dataclass_transform

import msgspec
import numpy as np

from uncertainty.procedures.base.calibration import Calibration

Returned = TypeVar("Returned")


@dataclass_transform(frozen_default=True, field_specifiers=(msgspec.field,))  # tells mypy that subclasses are frozen
class Result(msgspec.Struct, frozen=True, omit_defaults=True):
    """The base of a method's results and of their parts. A field that is at its default is left out of the JSON.

    Stored results are read for as long as their certificates last, so a field that is added later needs a default.
    """

    # Programs written for release 0.1.0 read a point's `details` as a mapping.
    def __getitem__(self, key: str) -> Any:
        names = dict(zip(self.keys(), self.__struct_fields__, strict=True))
        return getattr(self, names[key])

    def keys(self) -> tuple[str, ...]:
        return tuple(self.__struct_encode_fields__)

    def get(self, key: str, default: Any = None) -> Any:
        return dict(self).get(key, default)

    def __contains__(self, key: object) -> bool:
        return key in self.keys()


def _builtin(value: object) -> object:
    if isinstance(value, np.generic | np.ndarray):
        return value.tolist()
    if isinstance(value, str):
        return str(value)  # a Text is stored as its English
    raise TypeError(f"Results cannot hold a {type(value).__name__}.")


def to_json(results: Result) -> dict[str, Any]:
    stored: dict[str, Any] = msgspec.to_builtins(results, enc_hook=_builtin)
    return stored


def from_json(stored: Any, results_type: type[Result] | None) -> Any:
    """The typed results of a method that has a type for them; the dictionary itself for one that has none."""
    return stored if results_type is None else msgspec.convert(stored, results_type)


def taking_json(function: Callable[..., Returned], results_type: type[Result]) -> Callable[..., Returned]:
    """A function of a calibration and typed results, made to take the stored JSON as well."""

    @wraps(function)
    def converting(calibration: Calibration, results: Any, *more: Any, **named: Any) -> Returned:
        return function(calibration, from_json(results, results_type), *more, **named)

    return converting
