"""The methods. Each package or module here that has a `PROCEDURE` is one, named as its slug with underscores.

from uncertainty.procedures import evaluate
evaluate({"procedure": "budget", "parameters": {...}, "tables": {...}}).results
"""

import importlib
import pkgutil
from collections.abc import Mapping
from functools import cache
from typing import Any

from uncertainty.errors import refusal
from uncertainty.procedures.base.calibration import Calibration, read_calibration
from uncertainty.procedures.base.document import check_shape
from uncertainty.procedures.base.procedure import Outcome, Procedure
from uncertainty.procedures.base.statement import Results
from uncertainty.text import _, excerpt, plain


@cache
def all_procedures() -> dict[str, Procedure]:
    modules = (importlib.import_module(f"{__name__}.{found.name}") for found in pkgutil.iter_modules(__path__))
    return {module.PROCEDURE.slug: module.PROCEDURE for module in modules if hasattr(module, "PROCEDURE")}


def procedure_choices() -> list[tuple[str, str]]:
    """(slug, title in the active language with its standard's name) of each."""
    return [(slug, f"{plain(one.title)} ({one.source})") for slug, one in all_procedures().items()]


def get_procedure(slug: object) -> Procedure:
    if not isinstance(slug, str) or slug not in all_procedures():
        known = ", ".join(all_procedures())
        raise refusal(_("“%(name)s” is not a procedure. Choose from: %(known)s.", name=excerpt(slug), known=known))
    return all_procedures()[slug]


def is_package(slug: str) -> bool:
    """False for a method in one file."""
    return any(found.ispkg and found.name == slug.replace("-", "_") for found in pkgutil.iter_modules(__path__))


def read(document: Mapping[str, Any], *, unfinished: bool = False) -> Calibration:
    """A document checked against its procedure's declaration. `unfinished` lets required values be blank."""
    check_shape(document)
    procedure = get_procedure(document["procedure"])
    return read_calibration(procedure.parameters, procedure.tables, document, unfinished=unfinished)


def evaluate(document: Mapping[str, Any]) -> Outcome[Results]:
    """Results and warnings, or an InputError that names table, row, column and cause."""
    calibration = read(document)
    return get_procedure(document["procedure"]).outcome(calibration)
