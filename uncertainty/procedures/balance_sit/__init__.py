"""The calibration of a balance by SIT/Tec-003/03: eccentricity, repeatability and linearity."""

from uncertainty.procedures.balance_sit import cmc, evaluation, inputs, plausibility, report, sheet, tables
from uncertainty.procedures.balance_sit.results import Results
from uncertainty.procedures.base.procedure import Procedure
from uncertainty.procedures.shared.weighing.tables import OWN_VERDICT
from uncertainty.text import _

PROCEDURE = Procedure(
    slug="balance-sit",
    version=2,
    title=_("Balance: corrections of the reading"),
    source="SIT/Tec-003/03",
    parameters=inputs.PARAMETERS,
    tables=inputs.TABLES,
    evaluate=evaluation.evaluate,
    results_type=Results,
    plausibility=plausibility.RULES,
    statements=report.statements,
    supporting_tables=tables.supporting_tables,
    plots=report.plots,
    calculator=report.CALCULATOR,
    raise_to_cmc=cmc.raise_to_cmc,
    own_verdict=OWN_VERDICT,
    from_item=sheet.from_item,
    from_standards=sheet.from_standards,
    plan_options=sheet.PLAN_OPTIONS,
    lay_out=sheet.lay_out,
    bench=sheet.BENCH,
    expectations=sheet.expectations,
    ambient_limits=sheet.ambient_limits,
)
