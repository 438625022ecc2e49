"""Small statements, for tests of the reporting rules."""

from decimal import Decimal as D

from uncertainty.procedures.base.statement import Point, Quantity, Statement
from uncertainty.reporting.figures import round_and_decide
from uncertainty.reporting.terms import ScopeLine, Specification, Terms

LOAD, ERROR, SIGNAL = Quantity("Load", "L", "g"), Quantity("Error", "E", "g"), Quantity("Signal", "X", "mV/V")


def errors(*points, **options):
    return Statement(title="Errors", at=LOAD, value=ERROR, tested=ERROR, kind="error", points=points, **options)


def point(value=0.0, U=2.0, at=100.0, **more):
    return Point(**{"at": at, "value": value, "U": U, "k": 2.0, "tested": value} | more)


def scope(lowest="0", highest="1000", unit="g", absolute="0", relative="0"):
    return ScopeLine(lowest=D(lowest), highest=D(highest), unit=unit, absolute=D(absolute), relative=D(relative))


def stated(statement, *lines, **specification):
    terms = Terms(scope=lines or None, specification=Specification(**specification) if specification else None)
    return round_and_decide([statement], terms)[0].points
