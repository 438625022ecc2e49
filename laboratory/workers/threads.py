"""The server's own background threads."""

import logging
import threading
from collections.abc import Callable
from functools import partial

from django.conf import settings
from django.db import connection

from laboratory.jobs.dispatch import work_waiting
from laboratory.models import Job
from laboratory.workers.services import resend_overdue_jobs, run_due_jobs

SWEEP_SECONDS = 5
# Two for evaluations, so that one long run does not stop results from following the typing.
_THREADS = (Job.Queue.CERTIFICATES, Job.Queue.EVALUATIONS, Job.Queue.EVALUATIONS)

logger = logging.getLogger(__name__)


def _repeat(step: Callable[[], None], seconds: float, stopped: threading.Event) -> None:
    while not stopped.is_set():
        try:
            step()
        except Exception as error:  # the thread must outlive a restart of the database or the broker
            logger.warning("Background work is held up: %s", error)
            connection.close()
        with work_waiting:
            work_waiting.wait(seconds)
    connection.close()


def start_background() -> Callable[[], None]:
    """Starts the built-in worker or, with a broker, the resending of overdue jobs.

    Returns the function that stops it.
    """
    stopped = threading.Event()
    steps: list[tuple[Callable[[], None], float]] = (
        [(resend_overdue_jobs, SWEEP_SECONDS)]
        if settings.CELERY_BROKER_URL
        else [(partial(run_due_jobs, queue), 1) for queue in _THREADS]
    )
    threads = [threading.Thread(target=_repeat, args=[*step, stopped], daemon=True) for step in steps]
    for thread in threads:
        thread.start()

    def stop() -> None:
        stopped.set()
        with work_waiting:
            work_waiting.notify_all()
        for thread in threads:
            thread.join()

    return stop
