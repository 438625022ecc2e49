"""The results of a continuous calibration. Errors and uncertainties are fractions unless they say otherwise."""

import msgspec

from uncertainty.procedures.base.results import Result
from uncertainty.procedures.shared.force.results import TransducerStep, ZeroReadings
from uncertainty.text import Text, _


class Step(TransducerStep):
    linearity_error: float  # the deviation of the sensitivity from the transfer coefficient
    W_interval: float  # W′


class DeclaredRange(Result):
    W: float  # the largest in the range
    at_force: float  # where W is largest
    W_interval: float  # the largest W′ in the range
    from_force: float
    to_force: float


class TypeTest(Result):
    name: str  # of its report
    components: list[str]  # those taken from it, of repeatability, reproducibility and reversibility


class Recommendation(Result):
    """What table 5 recommends for the transducers of a calibration machine."""

    reference_class: str  # the worst ISO 376 class of the reference transducer
    W_reference_transducer: float  # at most
    W_transfer_transducer: float  # at most


class ReferenceCheck(Result):
    type: str  # of the machine in table 5: A, B or C
    recommended: Recommendation
    met: bool | None  # None if nothing is given about the transducers

    @property
    def verdict(self) -> Text | None:
        if self.met is None:
            return None
        if self.met:
            return _("as recommended by DKD-R 3-9 for a machine of type %(name)s", name=self.type)
        return _("not as recommended by DKD-R 3-9 for a machine of type %(name)s", name=self.type)


class RampStep(Result):
    """The local fit of a ramp at one force step, in the unit of the signal."""

    force: float
    signal: float  # as indicated, before the zero is taken off
    u: float  # of `signal`, from the scatter of the samples
    residual_sd: float
    samples: int


class Trace(Result):
    """The samples of a ramp that are kept for the plots."""

    force: list[float]
    deflection: list[float]
    residual: list[float]  # the deflection less the calibration curve


class ReducedRamp(Result):
    series: str
    samples: int
    residual_sd: float  # the root mean square over the steps, in the unit of the signal
    steps: list[RampStep]
    trace: Trace


class Results(Result):
    points: list[Step]  # from the smallest force to the largest
    k: float
    zero_error: float  # f_0
    coefficient: float  # the transfer coefficient E, in signal per force
    curve: list[float]  # the coefficients of X_a(F), ascending from the constant, which is 0
    inverse_curve: list[float]  # those of F(X)
    declared: DeclaredRange
    temperature_change: float | None  # in K, as given or as recorded
    type_test: TypeTest | None  # None for the full sequence
    reference_check: ReferenceCheck
    ramps: list[ReducedRamp]  # one for each series that was recorded
    zeros: list[ZeroReadings] = msgspec.field(default_factory=list)
    misfit_forces: list[float] = msgspec.field(default_factory=list)  # where the model does not stand for the readings
    scattered_forces: list[float] = msgspec.field(default_factory=list)  # where a ramp's fit does not for its samples
