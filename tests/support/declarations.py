"""The methods' inputs as lines of text, one for each table and field, without their wording."""

from dataclasses import MISSING, fields

from uncertainty.procedures import all_procedures
from uncertainty.procedures.base.bench import CERTIFIED_VALUES
from uncertainty.procedures.base.declaration import Table

# Left out since they may be reworded, have lines of their own, or do not change what a file means.
_UNLISTED = {"name", "label", "help", "section", "symbol", "aliases", "columns", "particular", "of_adjustment"}
_UNLISTED |= {
    "circumstance",
    "holds_for",
    "proposed",
    "never_read",
    "repeats",
    "arrange",
    "deviates_from",
}  # help at the bench


def _line(path, declared):
    settings = []
    for part in fields(declared):
        value = getattr(declared, part.name)
        default = part.default_factory() if part.default is MISSING and callable(part.default_factory) else part.default
        if part.name not in _UNLISTED and value != default:
            settings.append(f"{part.name}={list(value) if part.name == 'choices' else value}".replace(" ", ""))
    return " ".join([path, *settings])


def _table_lines(prefix, table):
    yield _line(f"{prefix}/{table.name}", table)
    yield from (_line(f"{prefix}/{table.name}/{column.name}", column) for column in table.columns)


def declaration_lines():
    yield from _table_lines("standard", CERTIFIED_VALUES)
    for slug, procedure in all_procedures().items():
        calculator = Table("calculator", "", procedure.calculator.fields if procedure.calculator else ())
        plan = Table("plan_options", "", procedure.plan_options)
        for table in (procedure.table("parameters"), *procedure.tables, plan, calculator):
            yield from _table_lines(slug, table)
