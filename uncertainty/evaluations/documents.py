"""The form in which an evaluation stores its document."""

from collections.abc import Mapping
from typing import Any

from uncertainty.models import Evaluation
from uncertainty.procedures import get_procedure
from uncertainty.procedures.base.document import FORMAT_VERSION, Document, document_hash


def stored_document(procedure: str, parameters: Mapping[str, Any], tables: Mapping[str, Any]) -> Document:
    return {
        "version": FORMAT_VERSION,
        "procedure": procedure,
        "procedure_version": get_procedure(procedure).version,
        "parameters": dict(parameters),
        "tables": dict(tables),
    }


def is_evaluation_of(evaluation: Evaluation, document: Mapping[str, Any]) -> bool:
    """Whether it stands for this document under the installed version of its procedure."""
    current_version = get_procedure(document["procedure"]).version
    return evaluation.procedure_version == current_version and evaluation.document_hash == document_hash(document)
