"""Getting a job to a worker: a Celery worker through Redis, or a thread of the server."""

import logging
import threading
from queue import SimpleQueue

from celery import current_app
from django.conf import settings

from laboratory.models import Job

logger = logging.getLogger(__name__)
work_waiting = threading.Condition()
_outbox: SimpleQueue[Job] = SimpleQueue()
_sending = threading.Lock()


def send_to_broker(job: Job) -> None:
    current_app.send_task(job.task, args=[job.pk], queue=job.queue, retry=False, ignore_result=True)


def _empty_outbox() -> None:
    while not _outbox.empty() and _sending.acquire(blocking=False):
        try:
            while not _outbox.empty():
                send_to_broker(_outbox.get())
        except Exception as error:  # kombu lets out its own errors, Redis's and the socket's
            logger.warning("The broker took no message, so the sweep will send it: %s", error)
            while not _outbox.empty():
                _outbox.get()
        finally:
            _sending.release()


def wake(job: Job) -> None:
    """Tells a worker of the job, without waiting or failing. `resend_overdue_jobs` repeats a lost message."""
    if settings.CELERY_BROKER_URL:
        _outbox.put(job)
        threading.Thread(target=_empty_outbox, daemon=True).start()
    else:
        with work_waiting:
            work_waiting.notify_all()
