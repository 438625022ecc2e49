from uncertainty.models.evaluation import Evaluation

__all__ = ["Evaluation"]
