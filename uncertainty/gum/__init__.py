"""Measurement uncertainty by JCGM 100 and 101.

from uncertainty.gum import Effect, Input, Measurement, Model, propagate, simulate

measurement = Measurement(
    Model({"R": "V/I"}),
    [Input("V", 5.0, [Effect(0.003)], "V"), Input("I", 19.66, [Effect.within(0.02)], "mA")],
)
propagate(measurement)["R"].U
simulate(measurement, seed=1)["R"].shortest
"""

from uncertainty.gum.inputs import Effect, Input
from uncertainty.gum.measurement import Correlation, Measurement
from uncertainty.gum.model import Model, Output
from uncertainty.gum.monte_carlo import Simulation, Verdict, simulate, verdict
from uncertainty.gum.nonlinearity import first_order_warnings, second_order
from uncertainty.gum.propagation import Estimate, correlation_matrix, propagate

__all__ = [
    "Correlation",
    "Effect",
    "Estimate",
    "Input",
    "Measurement",
    "Model",
    "Output",
    "Simulation",
    "Verdict",
    "correlation_matrix",
    "first_order_warnings",
    "propagate",
    "second_order",
    "simulate",
    "verdict",
]
