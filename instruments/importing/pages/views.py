from typing import Any

from django.contrib import messages
from django.db.models import Q
from django.http import Http404, HttpResponse, QueryDict
from django.shortcuts import get_object_or_404, redirect, render
from django.utils.formats import get_format
from django.utils.translation import gettext
from django.views.decorators.http import require_http_methods, require_safe

from instruments.importing import Preview, shown_text
from instruments.importing.excel_template import excel_template
from instruments.importing.grid import MAX_FILE_SIZE, MEGABYTE
from instruments.importing.pages import services
from instruments.importing.pages.file_grid import file_grid
from instruments.importing.pages.forms import REPLACE, ChoicesForm, SkippedForm, UploadForm
from instruments.importing.register.target import KINDS, RegisterTarget
from instruments.importing.session import SessionTarget, SheetTarget
from instruments.importing.target import Target
from instruments.importing.whole import is_answer
from instruments.models import CalibrationSession, PendingImport, Recording, StandardCertificate
from instruments.readings.locking import still_draft
from laboratory.errors import Stale
from laboratory.files import download
from laboratory.models import StoredFile
from laboratory.pages import StaffRequest, requires_right
from laboratory.rights import Right
from laboratory.spreadsheets import CONTENT_TYPES
from uncertainty.errors import InputError, Problem
from uncertainty.procedures.base.calibration import MAX_PROBLEMS
from uncertainty.procedures.base.declaration import applies
from uncertainty.text import plain

SHOWN_WHOLE = 60  # of a longer table, the preview shows the ends
SHOWN_ENDS = 10
SHOWN_LEFT_OUT = 2000

# The line in the file, and each cell as (text, is a number, is faulty).
ShownRow = tuple[int, list[tuple[str, bool, bool]]]


def _session_target(pk: int, table: str, *, replaces: bool = False) -> SessionTarget:
    session = get_object_or_404(CalibrationSession.objects.select_related("instrument"), pk=pk)
    declared = next((found for found in session.method.tables if found.name == table), None)
    if not declared:
        raise Http404
    return SessionTarget(session, declared, replaces=replaces)


def _register_target(kind: str) -> RegisterTarget:
    if kind not in KINDS:
        raise Http404
    return RegisterTarget(kind)


def _message(problem: Problem, target: Target | SheetTarget) -> str:
    columns = target.table.columns if isinstance(target, Target) else ()
    labels = {column.name: plain(column.label) for column in columns}
    return f"{labels[problem.column]} · {plain(problem.cause)}" if problem.column in labels else plain(problem.cause)


def _sample(preview: Preview) -> list[ShownRow | None]:
    """The rows to show, as the sheet will show them. None stands for those in between."""
    columns, count = [source.field for source in preview.sources], len(preview.rows)
    faulty = {(problem.row, problem.column) for problem in preview.problems}
    omitted = {lines.first for lines in preview.left_out}
    ends = range(count) if count <= SHOWN_WHOLE else [*range(SHOWN_ENDS), *range(count - SHOWN_ENDS, count)]
    rows: list[ShownRow | None] = []
    previous, decimal_sign = -1, get_format("DECIMAL_SEPARATOR")
    for index in sorted({*ends, *(row - 1 for row, _column in faulty if row)}):
        if index > previous + 1:
            rows.append(None)
        previous, row, cells = index, preview.rows[index], []
        for column in columns:
            stored = row.text(column.name)
            text = plain(column.choices.get(stored, shown_text(column, stored)))
            text = text.replace(".", decimal_sign) if column.numeric else text
            cells.append((text, column.numeric, (index + 1, column.name) in faulty))
        if preview.row_numbers[index] not in omitted:
            rows.append((preview.row_numbers[index], cells))
    return rows


def _upload(request: StaffRequest, context: dict[str, Any]) -> HttpResponse:
    form = UploadForm(request.POST, request.FILES) if request.method == "POST" else UploadForm()
    if form.is_valid():
        file = form.cleaned_data["file"]
        return redirect(f"{request.path}?file={services.keep_upload(request.user, file.name, file.read()).pk}")
    context |= {"form": form, "limit": MAX_FILE_SIZE // MEGABYTE}
    return render(request, "importing/upload.html", context, status=400 if form.errors else 200)


def _answers(query: QueryDict) -> dict[str, str]:
    return {key: value for key in query if is_answer(key) and (value := str(query[key]).strip())}


def _shown(part: services.Part) -> dict[str, Any]:
    preview = part.preview
    left_out = sorted(preview.left_out, key=lambda lines: lines.first)
    return {
        **vars(part),
        "sample": _sample(preview),
        "grid": file_grid(preview),
        "form": ChoicesForm(part),
        "problems": [_message(problem, part.target) for problem in preview.problems[:MAX_PROBLEMS]],
        "left_out": left_out[:SHOWN_LEFT_OUT],
        "left_out_count": sum(lines.last - lines.first + 1 for lines in left_out),
        "left_out_is_cut": len(left_out) > SHOWN_LEFT_OUT,
    }


def _import(request: StaffRequest, target: services.AnyTarget, **context: Any) -> HttpResponse:
    """The answers are in the query string, so Back undoes one. Confirming posts to the previewed address."""
    context = {"target": target, "session": None, "recordings": (), "pending": None, "refusal": ""} | context
    number = request.GET.get("file")
    if number is None:
        return _upload(request, context)
    own = PendingImport.objects.filter(uploaded_by=request.user)
    pending = own.filter(pk=number).first() if number.isdecimal() and len(number) < 18 else None
    if not pending:
        messages.warning(request, gettext("That file is no longer waiting: it was imported, or its preview expired."))
        return redirect(request.path)
    context["pending"] = pending
    untouched = not any("column." in key for key in request.GET)
    try:
        proposal = services.propose_import(
            target, bytes(pending.content), _answers(request.GET), use_remembered=untouched
        )
    except InputError as error:
        context |= {"problems": [_message(found, target) for found in error.problems], "answered": len(request.GET) > 1}
        return render(request, "importing/unreadable.html", context, status=400)
    status = 200
    if request.method == "POST":
        digest, reason = request.POST.get("digest", ""), request.POST.get("reason", "")
        try:
            services.confirm_import(request.user, target, pending, proposal, digest, reason)
        except (InputError, Stale) as error:
            context["refusal"], status = str(error), getattr(error, "status", 400)
        else:
            messages.success(request, gettext("%(name)s is imported.") % {"name": pending.name})
            return redirect(target.back_url)
    parts = [_shown(part) for part in proposal.parts]
    context |= {"proposal": proposal, "parts": parts, "skipped": SkippedForm(proposal.whole.skipped)}
    return render(request, "importing/preview.html", context, status=status)


def _into_session(request: StaffRequest, target: SessionTarget | SheetTarget) -> HttpResponse:
    still_draft(target.session)
    sources = target.session.recordings.exclude(source=None).select_related("source", "recorded_by")
    context = {"recordings": sources.defer("source__content"), "whole_sheet": isinstance(target, SheetTarget)}
    return _import(request, target, session=target.session, **context)


@require_http_methods(["GET", "HEAD", "POST"])
@requires_right(Right.RECORD)
def session_import(request: StaffRequest, pk: int, table: str) -> HttpResponse:
    target = _session_target(pk, table, replaces=bool(request.GET.get(REPLACE)))
    return _into_session(request, target)


@require_http_methods(["GET", "HEAD", "POST"])
@requires_right(Right.RECORD)
def sheet_import(request: StaffRequest, pk: int) -> HttpResponse:
    return _into_session(request, SheetTarget(get_object_or_404(CalibrationSession, pk=pk)))


@require_http_methods(["GET", "HEAD", "POST"])
@requires_right(Right.REGISTER)
def register_import(request: StaffRequest, kind: str) -> HttpResponse:
    return _import(request, _register_target(kind))


@require_safe
def session_template(request: StaffRequest, pk: int, table: str) -> HttpResponse:
    return download(f"{pk}-{table}.xlsx", excel_template(_session_target(pk, table)), CONTENT_TYPES["xlsx"])


@require_safe
def sheet_template(request: StaffRequest, pk: int) -> HttpResponse:
    sheet = SheetTarget(get_object_or_404(CalibrationSession, pk=pk))
    typed = [one for one in sheet.targets.values() if one.table.readings and not one.table.recorded]
    content = excel_template(*(one for one in typed or sheet.targets.values() if applies(one.table, sheet.parameters)))
    return download(f"{pk}.xlsx", content, CONTENT_TYPES["xlsx"])


@require_safe
def register_template(request: StaffRequest, kind: str) -> HttpResponse:
    return download(f"{kind}.xlsx", excel_template(_register_target(kind)), CONTENT_TYPES["xlsx"])


@require_safe
def source_file(request: StaffRequest, pk: int) -> HttpResponse:
    """A file that readings or a standard's values came from."""
    of_readings = Q(pk__in=Recording.objects.filter(source=pk).values("source"))
    of_a_standard = Q(pk__in=StandardCertificate.objects.filter(file=pk).values("file"))
    file = get_object_or_404(StoredFile, of_readings | of_a_standard)
    return download(file.name, file.content)
