"""Requesting, running, cancelling and retrying evaluations."""

from collections.abc import Mapping
from datetime import timedelta
from typing import Any

from django.db import transaction
from django.db.models import Exists, QuerySet
from django.utils import timezone
from django.utils.translation import gettext

from laboratory.errors import WrongState
from laboratory.jobs.services import cancel_job, enqueue, retry_job
from laboratory.models import Job, User
from laboratory.rights import Right, require
from laboratory.workers.services import Lease
from uncertainty.errors import InputError, Problem
from uncertainty.evaluations.documents import stored_document
from uncertainty.models import Evaluation
from uncertainty.procedures import evaluate, read
from uncertainty.procedures.base.document import Document, document_hash
from uncertainty.progress import reported_to
from uncertainty.text import _

EVALUATE_TASK = "uncertainty.evaluate"
CACHE_KEPT_FOR = timedelta(days=1)
_PRUNED_AT_ONCE = 500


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


def checked_evaluation(actor: User, document: Mapping[str, Any]) -> Evaluation:
    """An unsaved evaluation. A document that does not fit its procedure's declaration is refused."""
    require(actor, Right.EVALUATE)
    read(document)
    return _new_evaluation(actor, document)


@transaction.atomic
def _hand_to_worker(evaluation: Evaluation) -> Evaluation:
    evaluation.save()
    evaluation.job = enqueue(EVALUATE_TASK, evaluation.pk, Job.Queue.EVALUATIONS)
    evaluation.save(update_fields=["job"])
    return evaluation


def request_evaluation(actor: User, document: Mapping[str, Any]) -> Evaluation:
    """Hands a document to a worker, and keeps its results for good."""
    return _hand_to_worker(checked_evaluation(actor, document))


def _delete_jobs(evaluations: QuerySet[Evaluation]) -> None:
    """A worker that has one of them stops at its next progress report."""
    # The jobs are locked before their evaluations, as a worker does it.
    ids = list(Job.objects.select_for_update().filter(pk__in=evaluations.values("job")).values_list("pk", flat=True))
    evaluations.update(job=None)
    Job.objects.filter(pk__in=ids).delete()


def replace_cached(evaluation: Evaluation, draft_id: int) -> None:
    """Hands a `checked_evaluation` to a worker as the draft's only one. The caller holds the draft's lock.

    Of the one before, only the id stays, so that a program that still asks for it is told why it has no results.
    """
    earlier = Evaluation.objects.filter(cached_for=draft_id).exclude(document_hash="")
    _delete_jobs(earlier)
    earlier.update(
        document=stored_document(evaluation.procedure, {}, {}),
        document_hash="",
        results=None,
        stored_warnings=[],
        stored_problems=[Problem(_("The sheet has changed since. Evaluate it again.")).to_json()],
        finished_at=timezone.now(),
    )
    evaluation.cached_for = draft_id
    _hand_to_worker(evaluation)


@transaction.atomic
def prune_cached(in_use: Exists) -> None:
    """Deletes the drafts' evaluations that are older than CACHE_KEPT_FOR, except those that a sheet shows."""
    old = Evaluation.objects.filter(~in_use, cached_for__gt=0, requested_at__lt=timezone.now() - CACHE_KEPT_FOR)
    ids = list(old.select_for_update(skip_locked=True).values_list("pk", flat=True)[:_PRUNED_AT_ONCE])
    if ids:
        _delete_jobs(Evaluation.objects.filter(pk__in=ids))
        Evaluation.objects.filter(pk__in=ids).only("pk").delete()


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
