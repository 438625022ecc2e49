"""The characteristic curve of a sensor by least squares, and measurements made by inverting it."""

from uncertainty.procedures.base.procedure import Procedure
from uncertainty.procedures.calibration_curve import evaluation, inputs, plausibility, report, results, sheet
from uncertainty.text import _

PROCEDURE = Procedure(
    slug="calibration-curve",
    version=2,
    title=_("Calibration curve of a sensor"),
    source="JCGM 100:2008, H.3",
    parameters=inputs.PARAMETERS,
    tables=inputs.TABLES,
    evaluate=evaluation.evaluate,
    results_type=results.Results,
    plausibility=plausibility.RULES,
    statements=report.statements,
    supporting_tables=report.supporting_tables,
    plots=report.plots,
    raise_to_cmc=report.raise_to_cmc,
    calculator=report.CALCULATOR,
    own_verdict=_(
        "This decision is on how far the readings lie from the curve of this certificate. It says nothing of the error "
        "of an indication that is used without the curve."
    ),
    from_item=sheet.from_item,
    from_standards=sheet.from_standards,
    plan_options=sheet.PLAN_OPTIONS,
    lay_out=sheet.lay_out,
    bench=sheet.BENCH,
    expectations=sheet.expectations,
)
