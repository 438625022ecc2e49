from laboratory.jobs.running import Lease, durable_task
from uncertainty.evaluations import EVALUATE_TASK, compute
from uncertainty.models import Evaluation
from uncertainty.progress import reported_to


@durable_task(EVALUATE_TASK)
def evaluate(lease: Lease) -> None:
    evaluation = Evaluation.objects.filter(pk=lease.job.subject_id)
    with reported_to(lease.report):
        finished = compute(evaluation.get().document)
    with lease.finishing():
        evaluation.update(**finished)
