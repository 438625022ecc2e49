"""Fixtures that start real processes, and end those that they started."""

import pytest

from tests.support.lab import Lab
from tests.support.services import NotInstalled, Postgres, Redis


@pytest.fixture(scope="session")
def postgres():
    try:
        server = Postgres()
    except NotInstalled as error:
        pytest.skip(str(error))
    yield server
    server.remove()


@pytest.fixture
def redis_server():
    try:
        server = Redis()
    except NotInstalled as error:
        pytest.skip(str(error))
    yield server
    server.stop()


@pytest.fixture
def start_lab(request, tmp_path):
    """`default` is SQLite with the built-in worker; `production` is PostgreSQL with Celery on Redis."""
    labs = []

    def started(kind, *, running=True, **variables):
        if kind == "production":
            database, broker = request.getfixturevalue("postgres"), request.getfixturevalue("redis_server")
            variables = {"DATABASE_URL": database.new_database(), "REDIS_URL": broker.url} | variables
        labs.append(lab := Lab(tmp_path / f"lab-{len(labs)}", **variables))
        if running:
            lab.seed()
            lab.work()
            lab.serve()
        return lab

    yield started
    for lab in labs:
        lab.kill()
        for log in lab.folder.glob("*.log"):
            print(f"--- {log.name}\n{log.read_text()[-3000:]}")
