"""Lists that filter, sort and page. They go with `list.html`."""

from collections.abc import Callable, Iterable, Sequence
from typing import Any, ClassVar

from django import forms
from django.db.models import Q, QuerySet
from django.http import HttpRequest, HttpResponse
from django.shortcuts import render
from django.utils.translation import gettext_lazy
from django_filters import CharFilter, ChoiceFilter, Filter, FilterSet

from laboratory.pages import page_of


def containing(text: str, names: Sequence[str]) -> Q:
    return Q(*((f"{name}__icontains", text) for name in names), _connector=Q.OR)


def choice_filter(label: Any, choices: Callable[[], Iterable[tuple[Any, Any]]], **options: Any) -> ChoiceFilter:
    return ChoiceFilter(label=label, choices=choices, empty_label=gettext_lazy("all"), **options)


class IntegerFilter(Filter):
    """For an id or a year. Zero counts as blank."""

    field_class = forms.IntegerField

    def filter(self, rows: QuerySet[Any], value: int | None) -> QuerySet[Any]:
        return super().filter(rows, value or None)


class CheckboxFilter(Filter):
    field_class = forms.BooleanField


class StrictFilterSet(FilterSet):
    """An invalid filter matches nothing. django-filter would ignore it, and so show more than was asked for."""

    def filter_queryset(self, rows: QuerySet[Any]) -> QuerySet[Any]:
        return super().filter_queryset(rows) if self.is_valid() else rows.none()


class ListFilter(StrictFilterSet):
    """`q` searches the `search_fields`, and `order` names one of the `sort_fields`, as `{% sortable %}` writes it."""

    search_fields: ClassVar[tuple[str, ...]] = ()
    sort_fields: ClassVar[tuple[str, ...]] = ()

    q = CharFilter(label=gettext_lazy("Search"), max_length=100, method="search")

    def search(self, rows: QuerySet[Any], _name: str, text: str) -> QuerySet[Any]:
        return rows.filter(containing(text, self.search_fields))

    def filter_queryset(self, rows: QuerySet[Any]) -> QuerySet[Any]:
        rows, order = super().filter_queryset(rows), self.data.get("order", "")
        if order.removeprefix("-") in self.sort_fields:
            return rows.order_by(order, "-id" if order.startswith("-") else "id")
        return rows


def list_page(request: HttpRequest, template: str, filters: type[ListFilter], rows: QuerySet[Any]) -> HttpResponse:
    filtered = filters(request.GET, rows)
    return render(request, template, {"filters": filtered.form, "page": page_of(request, filtered.qs)})
