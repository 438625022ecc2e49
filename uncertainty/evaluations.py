"""Services for evaluations."""

from collections.abc import Mapping
from typing import Any

from django.db import transaction
from django.utils import timezone
from django.utils.translation import gettext

from laboratory.errors import WrongState
from laboratory.jobs import queue
from laboratory.models import Job, User
from laboratory.rights import Right, require
from uncertainty.errors import InputError
from uncertainty.models import Evaluation
from uncertainty.procedures import evaluate, get_procedure, read
from uncertainty.procedures.base.document import FORMAT_VERSION, Document, document_hash

EVALUATE_TASK = "uncertainty.evaluate"


def stored_document(procedure: str, parameters: Mapping[str, Any], tables: Mapping[str, Any]) -> Document:
    return {
        "version": FORMAT_VERSION,
        "procedure": procedure,
        "procedure_version": get_procedure(procedure).version,
        "parameters": dict(parameters),
        "tables": dict(tables),
    }


def _new_evaluation(actor: User, written: Mapping[str, Any]) -> Evaluation:
    document = stored_document(written["procedure"], written.get("parameters", {}), written.get("tables", {}))
    return Evaluation(
        procedure=document["procedure"],
        procedure_version=document["procedure_version"],
        document=document,
        document_hash=document_hash(document),
        requested_by=actor,
    )


def compute(document: Document) -> dict[str, Any]:
    """The fields of a finished evaluation."""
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
        evaluation.job = queue.enqueue(EVALUATE_TASK, evaluation.pk, Job.Queue.EVALUATIONS)
        evaluation.save(update_fields=["job"])
    return evaluation


def evaluate_now(actor: User, document: Mapping[str, Any]) -> Evaluation:
    """Evaluates in this process, so it needs no worker. Call it outside a transaction: it can take a while."""
    require(actor, Right.EVALUATE)
    evaluation = _new_evaluation(actor, document)
    for name, value in compute(evaluation.document).items():
        setattr(evaluation, name, value)
    if evaluation.stored_problems:
        raise InputError(*evaluation.problems)
    evaluation.save()
    return evaluation


def is_evaluation_of(evaluation: Evaluation, document: Mapping[str, Any]) -> bool:
    """Whether it stands for this document under the installed version of its procedure."""
    current_version = get_procedure(document["procedure"]).version
    return evaluation.procedure_version == current_version and evaluation.document_hash == document_hash(document)


def cancel_evaluation(actor: User, evaluation: Evaluation) -> None:
    require(actor, Right.EVALUATE)
    if evaluation.job is None or not queue.cancel(evaluation.job):
        raise WrongState(gettext("This evaluation has already ended."))


def retry_evaluation(actor: User, evaluation: Evaluation) -> None:
    require(actor, Right.EVALUATE)
    if evaluation.job is None or not queue.retry(evaluation.job):
        raise WrongState(gettext("Only an evaluation that was cancelled or broke off can be retried."))
