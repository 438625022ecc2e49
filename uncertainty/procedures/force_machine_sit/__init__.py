"""The best measurement capability of a force calibration machine, by SIT/Tec-011/05."""

from uncertainty.procedures.base.procedure import Procedure
from uncertainty.procedures.force_machine_sit import evaluation, inputs, plausibility, report, results, sheet
from uncertainty.text import _

PROCEDURE = Procedure(
    slug="force-machine-sit",
    version=2,
    title=_("Force calibration machine"),
    source="SIT/Tec-011/05",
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
    ambient_limits=sheet.ambient_limits,
)
