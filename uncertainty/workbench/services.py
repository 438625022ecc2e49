"""Services for budget templates."""

from collections.abc import Mapping
from typing import Any

from django.db import IntegrityError, transaction
from django.dispatch import Signal
from django.utils.translation import gettext, gettext_lazy

from laboratory.audit.actions import declare_action
from laboratory.audit.services import audit
from laboratory.errors import Stale
from laboratory.models import User
from laboratory.rights import Right, require
from uncertainty.evaluations.documents import stored_document
from uncertainty.models import ProcedureTemplate
from uncertainty.procedures import read
from uncertainty.procedures.base.ambient import AMBIENT, ambient_rows
from uncertainty.procedures.base.document import Document, document_hash
from uncertainty.procedures.budget import PROCEDURE
from uncertainty.procedures.budget.evaluation import first_order

TEMPLATE_SAVED = declare_action("template-saved", gettext_lazy("template saved"))
# Sent with `actor` and `template` in the transaction that saves. `instruments` then drafts its work instruction.
template_saved = Signal()


class NewerTemplate(Stale):
    def __init__(self, latest: ProcedureTemplate) -> None:
        message = gettext(
            "“%(name)s” is already at version %(version)s. Save again to make this the next, or rename it."
        )
        super().__init__(message % {"name": latest.name, "version": latest.version})
        self.latest = latest


def check_budget(document: Mapping[str, Any]) -> None:
    """Refuses at once all that a worker would refuse before its first trial."""
    first_order(read(document), [])


def _plan(sample: Document) -> Document:
    """The document without its readings, and without what a session takes from its own instrument and standards."""
    parameters = {
        name: cell for name, cell in sample["parameters"].items() if name not in ("unit", "resolution", "span")
    }
    tables = {
        table.name: [
            {name: cell for name, cell in row.items() if not table.column(name).reading}
            for row in sample["tables"].get(table.name, [])
        ]
        for table in PROCEDURE.tables
        if not table.from_standards
    }
    return stored_document(PROCEDURE.slug, parameters, tables | {AMBIENT.name: ambient_rows()})


def template_values(template: ProcedureTemplate) -> dict[str, object]:
    """Kept in the audit trail. What it covers never changes."""
    return {"name": template.name, "version": template.version, "SHA-256": document_hash(template.document)}


def save_template(
    actor: User, name: str, document: Mapping[str, Any], *, based_on: ProcedureTemplate | None = None, reason: str = ""
) -> ProcedureTemplate:
    """Adds a version under that name. `based_on` must be its latest, if there is one."""
    require(actor, Right.EVALUATE)
    sample = stored_document(PROCEDURE.slug, document.get("parameters", {}), document.get("tables", {}))
    check_budget(sample)
    versions = ProcedureTemplate.objects.filter(name=name.strip())
    latest = versions.first()
    if latest and document_hash(latest.sample) == document_hash(sample):
        return latest
    if latest and latest != based_on:
        raise NewerTemplate(latest)
    template = ProcedureTemplate(
        name=name.strip(),
        version=latest.version + 1 if latest else 1,
        procedure=PROCEDURE.slug,
        document=_plan(sample),
        sample=sample,
        reason=reason,
        saved_by=actor,
    )
    template.clean_fields()
    try:
        with transaction.atomic():
            template.save()
            audit(actor, TEMPLATE_SAVED, template, after=template_values(template), reason=reason)
            template_saved.send(ProcedureTemplate, actor=actor, template=template)
    except IntegrityError:  # someone took this version number in the meantime
        raise NewerTemplate(versions.latest("version")) from None
    return template
