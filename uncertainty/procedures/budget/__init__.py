"""Any measurement model that a laboratory types, by JCGM 100 and JCGM 101."""

from uncertainty.procedures.base.procedure import Procedure
from uncertainty.procedures.budget import evaluation, inputs, plausibility, report, results, sheet
from uncertainty.text import _

PROCEDURE = Procedure(
    slug="budget",
    version=3,
    title=_("Uncertainty budget for any model"),
    source="JCGM 100:2008, JCGM 101:2008",
    parameters=inputs.PARAMETERS,
    tables=inputs.TABLES,
    evaluate=evaluation.evaluate,
    results_type=results.Results,
    plausibility=plausibility.RULES,
    statements=report.statements,
    supporting_tables=report.supporting_tables,
    plots=report.plots,
    raise_to_cmc=report.raise_to_cmc,
    from_item=sheet.from_item,
    from_standards=sheet.from_standards,
    plan_options=sheet.PLAN_OPTIONS,
    lay_out=sheet.lay_out,
    bench=sheet.BENCH,
    expectations=sheet.expectations,
)
