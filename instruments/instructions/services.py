"""Writing, approving and withdrawing a work instruction."""

from collections.abc import Mapping
from copy import deepcopy
from typing import Any

from django.db import IntegrityError, transaction
from django.dispatch import receiver
from django.utils import timezone
from django.utils.translation import gettext, gettext_lazy

from instruments.instructions.contents import check_complete, clean_contents, contents_of
from instruments.models import CalibrationSession, InstructionWithdrawal, WorkInstruction
from laboratory.audit.actions import declare_action
from laboratory.changes.services import save_record
from laboratory.errors import Stale, WrongState
from laboratory.locking import locked
from laboratory.models import User
from laboratory.rights import Right, require
from uncertainty.errors import refusal
from uncertainty.models import ProcedureTemplate
from uncertainty.reasons import clean_reason
from uncertainty.text import _
from uncertainty.workbench.services import template_saved

Status = WorkInstruction.Status
APPROVED = declare_action("instruction-approved", gettext_lazy("work instruction approved"))
WITHDRAWN = declare_action("instruction-withdrawn", gettext_lazy("work instruction withdrawn"))
# What a new revision does not take from the one before.
_OF_ONE_REVISION = ("id", "version", "revision", "changes", "approved_by", "approved_at")


def check_draft(instruction: WorkInstruction) -> None:
    if instruction.status != Status.DRAFT:
        message = gettext("%(name)s is no longer a draft, so it cannot be changed. Start a new revision.")
        raise WrongState(message % {"name": instruction})


def _locked_draft(instruction: WorkInstruction) -> WorkInstruction:
    current = locked(instruction)
    check_draft(current)
    return current


def _check_designation(draft: WorkInstruction) -> None:
    """A code has one spelling and one draft, and its revisions only rise."""
    others = WorkInstruction.objects.listed().filter(code__iexact=draft.code).exclude(pk=draft.pk)
    for other in others:
        if other.code != draft.code:
            raise refusal(_("This code is in use, written as “%(code)s”.", code=other.code), column="code")
        if other.status == Status.DRAFT:
            raise refusal(_("%(name)s is still a draft. Change that one.", name=str(other)), column="code")
        if other.revision == draft.revision or (other.approved_at and other.revision > draft.revision):
            raise refusal(_("%(name)s exists already. Give a higher revision.", name=str(other)), column="revision")


def _store(actor: User, draft: WorkInstruction, reason: str = "") -> WorkInstruction:
    if draft.pk:
        _locked_draft(draft)
    draft.code = draft.code.strip()
    draft.clean_fields()
    clean_contents(draft)
    _check_designation(draft)
    try:
        return save_record(actor, draft, reason=reason)
    except IntegrityError:
        raise Stale(gettext("Someone has just saved this revision. Look at it, then try again.")) from None


@transaction.atomic
def save_instruction(actor: User, draft: WorkInstruction, reason: str = "") -> WorkInstruction:
    """Stores a new draft, or a change to one that is based on its `version`."""
    require(actor, Right.EVALUATE)
    return _store(actor, draft, reason)


def _next_draft(earlier: WorkInstruction, changes: Mapping[str, Any]) -> WorkInstruction:
    """The draft of that code or, if there is none, an unsaved copy of `earlier` as the next revision."""
    revisions = list(earlier.revisions.listed())
    draft = next((one for one in revisions if one.status == Status.DRAFT), None)
    if draft is None:
        fields = [field.attname for field in earlier._meta.concrete_fields if field.name not in _OF_ONE_REVISION]
        copied = {name: deepcopy(getattr(earlier, name)) for name in fields}
        draft = WorkInstruction(revision=revisions[0].revision + 1, **copied)
    for name, value in changes.items():
        setattr(draft, name, value)
    return draft


@transaction.atomic
def revise_instruction(actor: User, instruction: WorkInstruction) -> WorkInstruction:
    """The draft of the next revision. The one in force stays so until that draft is approved."""
    require(actor, Right.EVALUATE)
    return _store(actor, _next_draft(locked(instruction), {}))


@transaction.atomic
def save_as_instruction(actor: User, session: CalibrationSession, code: str, **fields: Any) -> WorkInstruction:
    """A draft with the calibration's plan and none of its readings. Under a code in use, it is the next revision."""
    contents = contents_of(session.as_found_for or session) | fields
    if earlier := WorkInstruction.objects.filter(code__iexact=code.strip()).first():
        return save_instruction(actor, _next_draft(earlier, contents))
    model = session.instrument.model
    return save_instruction(actor, WorkInstruction(code=code, **{"instrument_models": model} | contents))


@transaction.atomic
def approve_instruction(actor: User, instruction: WorkInstruction, *, based_on: int | None = None) -> WorkInstruction:
    """Puts a draft in force, which supersedes the earlier revisions. `based_on` is the `version` that was read."""
    require(actor, Right.REVIEW)
    draft = _locked_draft(instruction)
    if draft.version != (instruction.version if based_on is None else based_on):
        raise Stale(gettext("This draft has changed since you read it, so it was not approved. Read it again."))
    _check_designation(draft)
    check_complete(draft)
    draft.approved_by, draft.approved_at = actor, timezone.now()
    return save_record(actor, draft, action=APPROVED)


def check_may_withdraw(actor: User, instruction: WorkInstruction) -> None:
    """Whoever may write a draft may drop it."""
    require(actor, Right.REVIEW if instruction.approved_at else Right.EVALUATE)


@transaction.atomic
def withdraw_instruction(actor: User, instruction: WorkInstruction, reason: object) -> WorkInstruction:
    """No calibration starts from it any more, and no earlier revision comes back."""
    current = locked(instruction)
    check_may_withdraw(actor, current)
    why = clean_reason(reason, needed_for=_("Say why the work instruction is withdrawn."))
    if current.status == Status.WITHDRAWN:
        raise WrongState(current.not_in_force_because)
    save_record(
        actor, InstructionWithdrawal(instruction=current, withdrawn_by=actor, reason=why), action=WITHDRAWN, reason=why
    )
    return current


def check_followable(instruction: WorkInstruction, procedure: str) -> None:
    if cause := WorkInstruction.objects.listed().get(pk=instruction.pk).not_in_force_because:
        raise WrongState(cause)
    if instruction.procedure != procedure:
        raise refusal(_("%(name)s is for another method.", name=str(instruction)), column="instruction")


def _adopt(actor: User | None, template: ProcedureTemplate) -> None:
    """A template is in its stored form already, so nothing here can refuse it and stop an upgrade."""
    tables = {name: rows for name, rows in template.document["tables"].items() if rows}
    plan = {"parameters": template.document["parameters"], "tables": tables, "plan_options": {}, "item": {}}
    contents = plan | {"procedure": template.procedure, "template": template, "changes": template.reason}
    if earlier := WorkInstruction.objects.filter(template__name=template.name).order_by("id").last():
        save_record(actor, _next_draft(earlier, contents))
        return
    taken = {code.upper() for code in WorkInstruction.objects.values_list("code", flat=True)}
    code = next(code for number in range(1, len(taken) + 2) if (code := f"B-{number:02}") not in taken)
    save_record(actor, WorkInstruction(code=code, title=template.name, **contents))


@receiver(template_saved)
def adopt_saved_template(actor: User, template: ProcedureTemplate, **_signal: Any) -> None:
    """The workbench is where a budget's instruction is written."""
    _adopt(actor, template)


@transaction.atomic
def adopt_templates() -> None:
    """Makes a draft of each budget template from an earlier release. A migration could not write the audit entry."""
    for template in ProcedureTemplate.latest_versions().filter(instructions=None).order_by("id"):
        _adopt(None, template)
