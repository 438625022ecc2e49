"""Showing an InputError on a form, and the page that is a single form."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import Any

from django import forms
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect, render
from django.utils.translation import gettext_lazy

from laboratory.forms import refusals_shown_on
from uncertainty.errors import InputError
from uncertainty.text import plain
from uncertainty.units import parse_unit


def checked_unit(name: str, *stored: str | None) -> str:
    """A unit that is typed must be known. One that is `stored` already may stay, whatever it is."""
    try:
        if name not in stored:
            parse_unit(name)
    except InputError as error:
        raise forms.ValidationError(plain(error.problems[0].cause), code="invalid") from None
    return name


class ChecksUnit(forms.BaseForm):
    def clean_unit(self) -> str:
        return checked_unit(self.cleaned_data["unit"], self.initial.get("unit"))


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


class ReasonForm(forms.Form):
    reason = forms.CharField(label=gettext_lazy("Reason"), max_length=500, widget=forms.Textarea({"rows": 3}))


def form_page(
    request: HttpRequest, form: forms.BaseForm, save: Callable[[], Any], template: str = "form.html", **context: Any
) -> HttpResponse:
    """A page that is one form. `save` calls the service, and returns the record or address to go on to."""
    if form.is_valid():
        with errors_shown_on(form):
            return redirect(save())
    return render(request, template, context | {"form": form})
