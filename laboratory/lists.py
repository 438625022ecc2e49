"""Lists that filter, sort and page. They go with `list.html`."""

from collections.abc import Callable, Iterable, Sequence
from typing import Any, ClassVar

from django import forms
from django.db.models import Q, QuerySet
from django.http import HttpRequest, HttpResponse
from django.shortcuts import render
from django.utils.translation import gettext_lazy

from laboratory.pages import page_of


def containing(text: str, names: Sequence[str]) -> Q:
    return Q(*((f"{name}__icontains", text) for name in names), _connector=Q.OR)


def optional_choice(label: Any, choices: Callable[[], Iterable[tuple[Any, Any]]]) -> forms.ChoiceField:
    return forms.ChoiceField(label=label, required=False, choices=lambda: [("", gettext_lazy("all")), *choices()])


class ListForm(forms.Form):
    """Each further field is a filter, by the lookup of its name unless `narrowed` knows better."""

    searched: ClassVar[tuple[str, ...]] = ()
    orders: ClassVar[tuple[str, ...]] = ()

    q = forms.CharField(label=gettext_lazy("Search"), max_length=100, required=False)

    def matching(self, rows: QuerySet[Any], text: str) -> QuerySet[Any]:
        return rows.filter(containing(text, self.searched))

    def narrowed(self, rows: Any, name: str, value: Any) -> QuerySet[Any]:
        return rows.filter(**{name: value})

    def applied(self, rows: QuerySet[Any]) -> QuerySet[Any]:
        if not self.is_valid():
            return rows.none()
        for name, value in self.cleaned_data.items():
            if value:
                rows = self.matching(rows, value) if name == "q" else self.narrowed(rows, name, value)
        order = self.data.get("order", "")
        if order.removeprefix("-") in self.orders:
            return rows.order_by(order, "-id" if order.startswith("-") else "id")
        return rows

    @classmethod
    def page(cls, request: HttpRequest, template: str, rows: QuerySet[Any]) -> HttpResponse:
        form = cls(request.GET)
        return render(request, template, {"filters": form, "page": page_of(request, form.applied(rows))})
