from uncertainty.models.evaluation import Evaluation
from uncertainty.models.procedure_template import ProcedureTemplate

__all__ = ["Evaluation", "ProcedureTemplate"]
