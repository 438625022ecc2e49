"""Continuous calibration of force transducers by DKD-R 3-9, as published by TÜBİTAK UME (2020)."""

from uncertainty.procedures.base.procedure import Procedure
from uncertainty.procedures.force_dkd_r_3_9 import evaluation, inputs, plausibility, report, results, sheet
from uncertainty.text import _

PROCEDURE = Procedure(
    slug="force-dkd-r-3-9",
    version=2,
    title=_("Force transducer, continuous calibration"),
    source="DKD-R 3-9",
    parameters=inputs.PARAMETERS,
    tables=inputs.TABLES,
    evaluate=evaluation.evaluate,
    results_type=results.Results,
    plausibility=plausibility.RULES,
    statements=report.statements,
    supporting_tables=report.supporting_tables,
    plots=report.plots,
    calculator=report.CALCULATOR,
    raise_to_cmc=report.raise_to_cmc,
    own_verdict=report.OWN_VERDICT,
    from_item=sheet.from_item,
    from_standards=sheet.from_standards,
    plan_options=sheet.PLAN_OPTIONS,
    lay_out=sheet.lay_out,
    bench=sheet.BENCH,
    expectations=sheet.expectations,
    ambient_limits=sheet.ambient_limits,
)
