"""Refused input on a form."""

from collections.abc import Iterator
from contextlib import contextmanager

from django import forms

from laboratory.forms import refusals_shown_on
from uncertainty.errors import InputError
from uncertainty.text import plain


@contextmanager
def errors_shown_on(form: forms.BaseForm) -> Iterator[None]:
    """`refusals_shown_on`, and each problem of an InputError at the field that it names."""
    try:
        with refusals_shown_on(form):
            yield
    except InputError as error:
        for problem in error.problems:
            at_field = problem.column in form.fields and problem.row is None
            form.add_error(problem.column if at_field else None, plain(problem.cause) if at_field else str(problem))
