"""Getting a job to a worker: a Celery worker through Redis, or a thread of the server."""

import logging
import threading
from collections.abc import Callable
from datetime import timedelta
from functools import partial
from queue import SimpleQueue

from celery import current_app
from django.conf import settings
from django.db import connection
from django.db.models import QuerySet
from django.utils import timezone
from django.utils.module_loading import autodiscover_modules

from laboratory.models import Job

SWEEP_SECONDS = 5
_RESEND_AFTER = timedelta(seconds=10)
# Two for evaluations, so that one long run does not stop results from following the typing.
_THREADS = (Job.Queue.CERTIFICATES, Job.Queue.EVALUATIONS, Job.Queue.EVALUATIONS)

logger = logging.getLogger(__name__)
_work_waiting = threading.Condition()
_outbox: SimpleQueue[Job] = SimpleQueue()
_sending = threading.Lock()


def due_jobs() -> QuerySet[Job]:
    """Waiting jobs, and running ones whose worker has let the lease end."""
    return Job.objects.filter(status__in=Job.OPEN, due_at__lte=timezone.now()).order_by("due_at", "id")


def _send(job: Job) -> None:
    current_app.send_task(job.task, args=[job.pk], queue=job.queue, retry=False, ignore_result=True)


def _empty_outbox() -> None:
    while not _outbox.empty() and _sending.acquire(blocking=False):
        try:
            while not _outbox.empty():
                _send(_outbox.get())
        except Exception as error:  # kombu lets out its own errors, Redis's and the socket's
            logger.warning("The broker took no message, so the sweep will send it: %s", error)
            while not _outbox.empty():
                _outbox.get()
        finally:
            _sending.release()


def wake(job: Job) -> None:
    """Never waits and never fails: what gets lost here, `sweep` sends again."""
    if settings.CELERY_BROKER_URL:
        _outbox.put(job)
        threading.Thread(target=_empty_outbox, daemon=True).start()
    else:
        with _work_waiting:
            _work_waiting.notify_all()


def sweep() -> None:
    """Sends again every job that is overdue."""
    for job in due_jobs().filter(sent_at__lt=timezone.now() - _RESEND_AFTER)[:500]:
        _send(job)
        Job.objects.filter(pk=job.pk).update(sent_at=timezone.now())


def run_here(job: Job) -> None:
    """Runs the job's Celery task in this thread, unless a worker has it or it has ended."""
    autodiscover_modules("tasks")
    current_app.tasks[job.task](job.pk)


def run_due_jobs(queue: str | None = None) -> None:
    while job := (due_jobs().filter(queue=queue) if queue else due_jobs()).first():
        run_here(job)


def _repeat(step: Callable[[], None], seconds: float, stopped: threading.Event) -> None:
    while not stopped.is_set():
        try:
            step()
        except Exception as error:  # the thread must outlive a restart of the database or the broker
            logger.warning("Background work is held up: %s", error)
            connection.close()
        with _work_waiting:
            _work_waiting.wait(seconds)
    connection.close()


def start_background() -> Callable[[], None]:
    """Starts the built-in worker or, with a broker, the sweep. Returns the function that stops it."""
    stopped = threading.Event()
    steps: list[tuple[Callable[[], None], float]] = (
        [(sweep, SWEEP_SECONDS)]
        if settings.CELERY_BROKER_URL
        else [(partial(run_due_jobs, queue), 1) for queue in _THREADS]
    )
    threads = [threading.Thread(target=_repeat, args=[*step, stopped], daemon=True) for step in steps]
    for thread in threads:
        thread.start()

    def stop() -> None:
        stopped.set()
        with _work_waiting:
            _work_waiting.notify_all()
        for thread in threads:
            thread.join()

    return stop
