"""Fixtures that start real processes, and end those that they started."""

import shutil
from functools import cache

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


@pytest.fixture(scope="session")
def seeded(tmp_path_factory):
    """One seeded laboratory for each kind of database, of which the tests take copies."""

    @cache
    def original(database):
        variables = {"DATABASE_URL": database.new_database()} if database else {}
        lab = Lab(tmp_path_factory.mktemp("seed"), **variables)
        lab.seed()
        return lab

    return original


@pytest.fixture
def start_lab(request, tmp_path, seeded):
    """`default` is SQLite with the built-in worker; `production` is PostgreSQL with Celery on Redis.

    It is left `empty` or `seeded`, or is `serving` without its workers, or `working` with them.
    """
    labs = []

    def started(kind, stage="working", **variables):
        database = request.getfixturevalue("postgres") if kind == "production" else None
        original = None if stage == "empty" else seeded(database)
        if database:
            template = [original.environment["DATABASE_URL"].split("/")[-1]] if original else []
            variables["DATABASE_URL"] = database.new_database(*template)
            variables["REDIS_URL"] = request.getfixturevalue("redis_server").url
        labs.append(lab := Lab(tmp_path / f"lab-{len(labs)}", **variables))
        if original:
            shutil.copytree(original.folder / "data", lab.folder / "data")
            lab.known = original.known
        if stage == "working":
            lab.work()
        if stage in ("serving", "working"):
            lab.serve()
        return lab

    yield started
    for lab in labs:
        lab.kill()
        for log in lab.folder.glob("*.log"):
            print(f"--- {log.name}\n{log.read_text()[-3000:]}")
