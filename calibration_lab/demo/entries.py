"""From a worked example to register entries and a session."""

from collections.abc import Sequence
from dataclasses import replace
from datetime import date, timedelta
from typing import Any

from instruments.models import CalibrationSession, Customer, Instrument, Standard, StandardCertificate
from instruments.planning.services import open_session
from instruments.register.services import register, register_certificate
from laboratory.models import User
from uncertainty.procedures.base.ambient import AMBIENT
from uncertainty.procedures.examples import Example, all_examples


def demo_example(procedure: str) -> Example:
    return next(one for one in all_examples().values() if one.demo and one.document["procedure"] == procedure)


def _demo_data(example: Example, part: str) -> Any:
    return (example.demo or {})[part]


def unfinished(example: Example) -> Example:
    """Without the closing temperature and humidity, for a visitor to finish."""
    ambient = [_demo_data(example, "ambient")[0], {"moment": "end"}]
    return replace(example, demo=(example.demo or {}) | {"ambient": ambient})


def _text_fields(fields: dict[str, Any]) -> dict[str, str]:
    return {name: str(value) for name, value in fields.items() if value is not None and name != "values"}


def register_instrument(actor: User, example: Example, customer: Customer, **changes: Any) -> Instrument:
    fields = _text_fields(_demo_data(example, "instrument")) | changes
    return register(actor, Instrument(customer=customer, procedure=example.document["procedure"], **fields))


def add_certificate(actor: User, standard: Standard, values: list[Any], calibrated_on: date, days: int = 730) -> None:
    certificate = StandardCertificate(
        standard=standard,
        number=f"RL {calibrated_on.year}-{1000 + 37 * standard.pk % 9000}",
        issuer="Sample Reference Laboratory",
        traceable_to="Sample National Metrology Institute",
        calibrated_on=calibrated_on,
        valid_until=calibrated_on + timedelta(days),
        values=values,
    )
    register_certificate(actor, certificate)


def register_standards(actor: User, example: Example, calibrated_on: date) -> list[Standard]:
    standards = []
    for described in _demo_data(example, "standards"):
        standards.append(register(actor, Standard(**_text_fields(described))))
        add_certificate(actor, standards[-1], described.get("values", []), calibrated_on)
    return standards


def measured_session(
    actor: User, example: Example, instrument: Instrument, standards: Sequence[Standard], **details: Any
) -> CalibrationSession:
    """A draft that holds the example's readings."""
    document = example.document
    tables = {AMBIENT.name: _demo_data(example, "ambient"), **document["tables"]}
    return open_session(
        actor,
        instrument,
        document["procedure"],
        standards=standards,
        parameters=document["parameters"],
        tables=tables,
        lay_out=False,
        **details,
    )
