from laboratory.workers.services import durable_task
from uncertainty.evaluations.services import EVALUATE_TASK, run_evaluation

evaluate = durable_task(EVALUATE_TASK)(run_evaluation)
