from datetime import timedelta

import pytest
from django.utils import timezone

from laboratory.jobs.services import cancel_job, enqueue, jobs_held_back, retry_job
from laboratory.models import Job
from laboratory.workers.services import MAX_ATTEMPTS, due_jobs, durable_task, run_due_jobs, run_here

steps, finished = [], []


@durable_task("tests.work")
def work(lease):
    if steps:
        steps.pop(0)(lease)
    with lease.finishing():
        finished.append(lease.job.attempts)


@pytest.fixture
def job(db):
    steps.clear()
    finished.clear()
    return enqueue("tests.work", 1, Job.Queue.EVALUATIONS)


def let_time_pass():
    Job.objects.update(due_at=timezone.now() - timedelta(seconds=1))


def test_a_job_delivered_twice_is_done_once(job):
    steps.append(lambda lease: run_here(job))
    run_here(job)
    run_here(job)
    assert finished == [1]


def test_a_worker_whose_lease_was_taken_over_stores_nothing(job):
    steps.append(lambda lease: (let_time_pass(), run_here(job)))
    run_here(job)
    assert finished == [2]


def test_a_job_that_always_fails_stops_with_its_reason_and_can_be_retried(job):
    steps.extend([lambda lease: 1 / 0] * MAX_ATTEMPTS)
    for _round in range(MAX_ATTEMPTS + 2):
        run_due_jobs()
        let_time_pass()
    job.refresh_from_db()
    assert (job.status, job.attempts, job.error) == ("failed", MAX_ATTEMPTS, "ZeroDivisionError: division by zero")
    assert retry_job(job)
    run_due_jobs()
    assert finished == [1]


def test_a_job_that_kills_every_worker_is_given_up(job):
    Job.objects.update(status="running", attempts=MAX_ATTEMPTS)
    run_due_jobs()
    assert (Job.objects.get().status, finished) == ("failed", [])


def test_a_cancelled_job_stores_nothing(job):
    steps.append(lambda lease: cancel_job(job))
    run_due_jobs()
    assert (Job.objects.get().status, finished) == ("cancelled", [])


def test_jobs_that_are_held_back_are_due_when_the_block_ends(db):
    with jobs_held_back():
        job = enqueue("any", 1, Job.Queue.CERTIFICATES)
        assert not due_jobs().exists()
    assert list(due_jobs()) == [job]
