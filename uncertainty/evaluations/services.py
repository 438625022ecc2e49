"""Requesting, running, cancelling and retrying evaluations."""

from collections.abc import Mapping
from typing import Any

from django.db import transaction
from django.utils import timezone
from django.utils.translation import gettext

from laboratory.errors import WrongState
from laboratory.jobs.services import cancel_job, enqueue, retry_job
from laboratory.models import Job, User
from laboratory.rights import Right, require
from laboratory.workers.services import Lease
from uncertainty.errors import InputError
from uncertainty.evaluations.documents import stored_document
from uncertainty.models import Evaluation
from uncertainty.procedures import evaluate, read
from uncertainty.procedures.base.document import Document, document_hash
from uncertainty.progress import reported_to

EVALUATE_TASK = "uncertainty.evaluate"


def _new_evaluation(actor: User, written: Mapping[str, Any]) -> Evaluation:
    document = stored_document(written["procedure"], written.get("parameters", {}), written.get("tables", {}))
    return Evaluation(
        procedure=document["procedure"],
        procedure_version=document["procedure_version"],
        document=document,
        document_hash=document_hash(document),
        requested_by=actor,
    )


def _finished_fields(document: Document) -> dict[str, Any]:
    """Evaluates the document, and returns the fields that record its results or its refusal."""
    try:
        outcome = evaluate(document)
    except InputError as error:
        return {"stored_problems": [problem.to_json() for problem in error.problems], "finished_at": timezone.now()}
    warnings = [warning.to_json() for warning in outcome.warnings]
    return {"results": outcome.results, "stored_warnings": warnings, "finished_at": timezone.now()}


def request_evaluation(actor: User, document: Mapping[str, Any]) -> Evaluation:
    """Hands a document to a worker. One that does not fit its procedure's declaration is refused at once."""
    require(actor, Right.EVALUATE)
    read(document)
    evaluation = _new_evaluation(actor, document)
    with transaction.atomic():
        evaluation.save()
        evaluation.job = enqueue(EVALUATE_TASK, evaluation.pk, Job.Queue.EVALUATIONS)
        evaluation.save(update_fields=["job"])
    return evaluation


def run_evaluation(lease: Lease) -> None:
    """The worker's part of `request_evaluation`."""
    evaluation = Evaluation.objects.filter(pk=lease.job.subject_id)
    with reported_to(lease.report):
        finished = _finished_fields(evaluation.get().document)
    with lease.finishing():
        evaluation.update(**finished)


def evaluate_now(actor: User, document: Mapping[str, Any]) -> Evaluation:
    """Evaluates in this process, so it needs no worker. Call it outside a transaction: it can take a while."""
    require(actor, Right.EVALUATE)
    evaluation = _new_evaluation(actor, document)
    for name, value in _finished_fields(evaluation.document).items():
        setattr(evaluation, name, value)
    if evaluation.stored_problems:
        raise InputError(*evaluation.problems)
    evaluation.save()
    return evaluation


def cancel_evaluation(actor: User, evaluation: Evaluation) -> None:
    require(actor, Right.EVALUATE)
    if evaluation.job is None or not cancel_job(evaluation.job):
        raise WrongState(gettext("This evaluation has already ended."))


def retry_evaluation(actor: User, evaluation: Evaluation) -> None:
    require(actor, Right.EVALUATE)
    if evaluation.job is None or not retry_job(evaluation.job):
        raise WrongState(gettext("Only an evaluation that was cancelled or broke off can be retried."))
