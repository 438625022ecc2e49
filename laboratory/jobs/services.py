"""Asking for background work, in the transaction that needs it."""

from django.db import transaction
from django.utils import timezone

from laboratory.jobs.dispatch import wake
from laboratory.models import Job


def enqueue(task: str, subject_id: int, queue: str) -> Job:
    job = Job.objects.create(task=task, subject_id=subject_id, queue=queue)
    transaction.on_commit(lambda: wake(job))
    return job


def cancel_job(job: Job) -> bool:
    """A running task stops at its next progress report. False if the job had already ended."""
    still_open = Job.objects.filter(pk=job.pk, status__in=Job.OPEN)
    return bool(still_open.update(status=Job.Status.CANCELLED, lease="", finished_at=timezone.now()))


def retry_job(job: Job) -> bool:
    """Starts a failed or cancelled job afresh. False if it was neither."""
    now = timezone.now()
    ended = Job.objects.filter(pk=job.pk, status__in=(Job.Status.FAILED, Job.Status.CANCELLED))
    restarted = ended.update(
        status=Job.Status.PENDING, attempts=0, progress=0, error="", due_at=now, sent_at=now, finished_at=None
    )
    transaction.on_commit(lambda: wake(job))
    return bool(restarted)
