from collections.abc import Mapping
from contextlib import suppress
from typing import Any

from django.contrib import messages
from django.http import Http404, HttpResponse, JsonResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.urls import reverse
from django.utils.translation import gettext
from django.views.decorators.http import require_http_methods, require_POST, require_safe

from laboratory.errors import WrongState
from laboratory.pages import StaffRequest, page_of
from uncertainty.errors import InputError
from uncertainty.evaluations.services import cancel_evaluation, request_evaluation
from uncertainty.gum import Model, Output
from uncertainty.models import Evaluation, ProcedureTemplate
from uncertainty.presentation.report import results_html
from uncertainty.procedures import read
from uncertainty.procedures.base.document import Document
from uncertainty.procedures.budget import PROCEDURE
from uncertainty.procedures.examples import all_examples
from uncertainty.templatetags.equations import equation
from uncertainty.text import plain
from uncertainty.workbench.draft import Draft
from uncertainty.workbench.forms import TemplateForm
from uncertainty.workbench.services import NewerTemplate, check_budget, save_template

# Beyond this many points, a budget for each would make the page too heavy; the API has them all.
MAX_BUDGETS_SHOWN = 200


def _examples() -> dict[str, Any]:
    return {name: each for name, each in all_examples().items() if each.document["procedure"] == PROCEDURE.slug}


def _evaluation(pk: int) -> Evaluation:
    return get_object_or_404(Evaluation.objects.select_related("job"), pk=pk, procedure=PROCEDURE.slug)


def _template_named_in(data: Mapping[str, Any], key: str) -> ProcedureTemplate | None:
    pk = str(data.get(key, ""))
    return ProcedureTemplate.objects.filter(pk=pk).first() if pk.isascii() and pk.isdigit() and len(pk) < 10 else None


def _page(
    request: StaffRequest,
    draft: Draft,
    based_on: ProcedureTemplate | None = None,
    form: TemplateForm | None = None,
    **context: Any,
) -> HttpResponse:
    initial = {"name": based_on.name, "based_on": based_on.pk} if based_on else {}
    context |= {"form": form or TemplateForm(initial=initial), "based_on": based_on, "examples": _examples().values()}
    return render(request, "workbench/workbench.html", draft.context() | {"versions": (), "evaluation": None} | context)


def _save(request: StaffRequest, form: TemplateForm, document: Document) -> HttpResponse | None:
    if not form.is_valid():
        return None
    try:
        saved = save_template(request.user, document=document, **form.cleaned_data)
    except NewerTemplate as error:
        form.add_error(None, str(error))
        form.data = {**request.POST.dict(), "based_on": error.latest.pk}
        return None
    messages.success(request, gettext("Saved as version %(version)s.") % {"version": saved.version})
    return redirect(saved)


def _evaluate(request: StaffRequest, document: Document, based_on: ProcedureTemplate | None) -> HttpResponse:
    check_budget(document)
    address = reverse("workbench-evaluation", args=[request_evaluation(request.user, document).pk])
    return redirect(address + (f"?template={based_on.pk}" if based_on else "") + "#results")


@require_http_methods(["GET", "HEAD", "POST"])
def workbench(request: StaffRequest) -> HttpResponse:
    if request.method != "POST":
        name = request.GET.get("example")
        if name and name not in _examples():
            raise Http404
        return _page(request, Draft.of(_examples()[name].document) if name else Draft())
    draft, based_on = Draft.posted(request.POST), _template_named_in(request.POST, "based_on")
    saving = "save" in request.POST
    form = TemplateForm(request.POST) if saving else TemplateForm(initial=request.POST.dict())
    if document := draft.document():
        try:
            if response := _save(request, form, document) if saving else _evaluate(request, document, based_on):
                return response
        except InputError as error:
            draft.add_problems(error)
    return _page(request, draft, based_on, form)


@require_POST
def model(request: StaffRequest) -> JsonResponse:
    """The equations as they are typed, and the inputs that they need."""
    rows = [{name: text.strip() for name, text in row.items()} for row in Draft.posted(request.POST).grids["outputs"]]
    rows = [row for row in rows if row["expression"]]
    try:
        inputs = Model([Output(row["name"], row["expression"]) for row in rows]).inputs if rows else []
    except InputError as error:
        return JsonResponse({"problem": plain(error.problems[0].cause)})
    return JsonResponse({"inputs": inputs, "equations": [equation(row) for row in rows]})


def _outcome(found: Evaluation) -> dict[str, Any]:
    context: dict[str, Any] = {"evaluation": found, "open": found.status in ("pending", "running"), "results": ""}
    if found.status == "done":
        brief = len(found.results.get("points", ())) > MAX_BUDGETS_SHOWN
        context["results"] = results_html(PROCEDURE, read(found.document), found.results, budgets=not brief)
        context["budget_limit"] = MAX_BUDGETS_SHOWN if brief else None
    return context


@require_safe
def evaluation(request: StaffRequest, pk: int) -> HttpResponse:
    found = _evaluation(pk)
    return _page(request, Draft.of(found.document), _template_named_in(request.GET, "template"), **_outcome(found))


@require_safe
def results(request: StaffRequest, pk: int) -> JsonResponse:
    """What the page asks for while it waits."""
    found = _evaluation(pk)
    context = _outcome(found)
    html = None if context["open"] else render(request, "workbench/outcome.html", context).content.decode()
    return JsonResponse({"progress": found.progress, "html": html})


@require_POST
def cancel(request: StaffRequest, pk: int) -> HttpResponse:
    with suppress(WrongState):  # it ended in the meantime, and the page shows how
        cancel_evaluation(request.user, _evaluation(pk))
    return redirect("workbench-evaluation", pk)


@require_safe
def calibration_file(request: StaffRequest, pk: int) -> JsonResponse:
    disposition = {"Content-Disposition": f'attachment; filename="budget-{pk}.json"'}
    return JsonResponse(_evaluation(pk).document, json_dumps_params={"indent": 1}, headers=disposition)


@require_safe
def templates(request: StaffRequest) -> HttpResponse:
    page = page_of(request, ProcedureTemplate.latest_versions().select_related("saved_by"))
    return render(request, "workbench/templates.html", {"page": page})


@require_safe
def template(request: StaffRequest, pk: int) -> HttpResponse:
    found = get_object_or_404(ProcedureTemplate, pk=pk, procedure=PROCEDURE.slug)
    versions = ProcedureTemplate.objects.filter(name=found.name).select_related("saved_by").defer("document", "sample")
    return _page(request, Draft.of(found.sample), found, versions=versions)
