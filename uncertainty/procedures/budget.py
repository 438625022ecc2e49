"""Any measurement model that a laboratory types, by JCGM 100 and JCGM 101."""

from uncertainty.procedures.base.ambient import AMBIENT
from uncertainty.procedures.base.procedure import Procedure
from uncertainty.procedures.budgeting import bench, stating
from uncertainty.procedures.budgeting.declaration import (
    CORRELATIONS,
    INPUTS,
    OBSERVATIONS,
    OUTPUTS,
    PARAMETERS,
    POINTS,
    STANDARD,
)
from uncertainty.procedures.budgeting.evaluation import evaluate
from uncertainty.text import _

PROCEDURE = Procedure(
    slug="budget",
    version=1,
    title=_("Uncertainty budget for any model"),
    source="JCGM 100:2008, JCGM 101:2008",
    parameters=PARAMETERS,
    tables=(OUTPUTS, INPUTS, CORRELATIONS, STANDARD, OBSERVATIONS, POINTS, AMBIENT),
    evaluate=evaluate,
    statements=stating.statements,
    plots=stating.plots,
    from_item=bench.from_item,
    from_standards=bench.from_standards,
    plan_options=bench.PLAN_OPTIONS,
    lay_out=bench.lay_out,
    expectations=bench.expectations,
)
