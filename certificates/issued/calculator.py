"""From an indication to the corrected value and its uncertainty in use."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

from certificates.documents.content import Content
from instruments.sheet.forms import DeclaredForm
from uncertainty.forms import errors_shown_on
from uncertainty.procedures.base.declaration import applies, with_defaults
from uncertainty.procedures.base.statement import Conversion
from uncertainty.reporting.report import convert


class CalculatorForm(DeclaredForm):
    conversion: Conversion | None = None

    @classmethod
    def of(cls, content: Content, query: Mapping[str, Any]) -> "CalculatorForm | None":
        """None for a method that has no calculator."""
        measurement = content.measurement
        calculator = measurement.procedure.calculator
        if calculator is None:
            return None
        first, calibration = calculator.fields[0].name, measurement.calibration
        # A field may depend on another of this form, which the page follows, or on the calibration, which is fixed.
        own, parameters = {field.name for field in calculator.fields}, calibration.parameters.cells
        declared = [
            field if own.issuperset(field.when) else replace(field, when={})
            for field in calculator.fields
            if own.issuperset(field.when) or applies(field, parameters)
        ]
        form = cls(query if first in query else None, declared=declared, parameters=parameters)
        form.fields[first].required = True
        if form.is_valid():
            with errors_shown_on(form):
                cells = with_defaults(calculator.fields, form.cells)
                form.conversion = convert(
                    measurement.procedure, calculator, calibration, measurement.results, content.applied_terms, cells
                )
        return form
