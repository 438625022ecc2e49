"""The corrections of one range with their budgets: sections 8.2 to 8.4 for the table, and 10 for the polynomial."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from decimal import Decimal
from functools import partial

import msgspec
import numpy as np

from uncertainty.gum.budget import Component, combine
from uncertainty.gum.coverage import dof_or_none
from uncertainty.gum.fits import Array, Fit
from uncertainty.procedures.balance_sit import formulas, use
from uncertainty.procedures.balance_sit.readings import DIRECTIONS, MeasuredSeries, Weighing
from uncertainty.procedures.balance_sit.results import CorrectionPoint, Indication, MeasuredUncertainty
from uncertainty.procedures.shared.weighing.ranges import WeighingRange
from uncertainty.text import _

_SOURCES = {
    "weights": (_("Reference weights"), "M_{c}", "normal"),
    "repeatability": (_("Repeatability and resolution"), "L_{c}", "normal"),
    "temperature": (_("Temperature"), "δm_{t}", "rectangular"),
    "model": (_("Model variance"), "s_{m}", "normal"),
}


@dataclass(frozen=True, kw_only=True)
class MeasuredRange:
    """What was measured in one range."""

    part: WeighingRange
    unit: str
    weighings: Sequence[Weighing]
    series: Sequence[MeasuredSeries]
    table_series: Sequence[MeasuredSeries]  # the same by eq. 3, which holds for a single corrected reading
    temperature_coefficient: float
    temperature_change: float

    @property
    def loads(self) -> list[Decimal]:
        return sorted({Decimal(0)} | {weighing.load.nominal for weighing in self.weighings})

    @property
    def student_t(self) -> bool:
        return formulas.needs_student_t(loads=len(self.loads), repetitions=min(one.n for one in self.series))

    @property
    def u_temperature(self) -> float:
        return formulas.calibration_temperature_uncertainty(
            coefficient=self.temperature_coefficient, change=self.temperature_change, largest_load=float(self.loads[-1])
        )

    def weighings_at(self, load: Decimal) -> list[Weighing]:
        return [weighing for weighing in self.weighings if weighing.load.nominal == load]

    def corrections_at(self, load: Decimal) -> dict[str, Decimal]:
        """The correction in each direction that was measured. A load that was read more than once is averaged."""
        weighings = self.weighings_at(load)
        by_direction = {way: [one.correction for one in weighings if one.direction == way] for way in DIRECTIONS}
        return {way: formulas.mean_correction(corrections=found) for way, found in by_direction.items() if found}

    def series_at(self, load: Decimal) -> MeasuredSeries:
        """Section 8.3: the series with the largest u_B, among those up to the first at or above this load."""
        reach = min((one.load for one in self.series if one.load >= load), default=load)
        return _worst([one for one in self.series if one.load <= reach], self.weighings_at(load))

    def worst_series(self) -> MeasuredSeries:
        return _worst(self.series, self.weighings)


def _worst(series: Sequence[MeasuredSeries], weighings: Sequence[Weighing]) -> MeasuredSeries:
    """The series with the largest u_B, taking no finer resolution than the display had during these weighings."""
    shown = max((weighing.resolution for weighing in weighings), default=Decimal(0))
    coarsened = [replace(one, resolution=max(one.resolution, shown)) for one in series]
    return max(coarsened, key=lambda one: (one.u_B, -one.dof))


@dataclass(frozen=True, kw_only=True)
class CorrectionFit:
    fit: Fit
    model_sd: float
    covariance_terms: dict[str, Array]  # ψ_α, split by source

    def contributions(self, reading: float) -> dict[str, float]:
        """The root of a ψ_α aᵀ in eq. 39, split by source."""
        variances = {
            source: formulas.polynomial_variance(reading=reading, covariance=term)
            for source, term in self.covariance_terms.items()
        }
        # Plain powers lose digits at a high degree, so they only share out the total that the fit itself gives.
        total = float(self.fit.u(reading))
        return {name: total * math.sqrt(variance / sum(variances.values())) for name, variance in variances.items()}


def fit_range(measured: MeasuredRange, *, degree: int, model_variance: bool) -> CorrectionFit:
    weighings = measured.weighings
    readings = np.array([float(weighing.reading) for weighing in weighings])
    corrections = np.array([float(weighing.correction) for weighing in weighings])
    terms_with = partial(
        formulas.covariance_terms,
        u_masses=np.array([weighing.u_mass for weighing in weighings], dtype=float),
        u_B=measured.worst_series().u_B,
        u_temperature=measured.u_temperature,
        drift_corrected=any(weighing.zero_difference is not None for weighing in weighings),
    )
    model_sd = 0.0
    if model_variance:
        without_model = np.sum([*terms_with(model_sd=0.0).values()], axis=0)
        model_sd = formulas.model_deviation(
            readings=readings, corrections=corrections, degree=degree, covariance=without_model
        )
    terms = terms_with(model_sd=model_sd)
    covariance = np.sum([*terms.values()], axis=0)
    fit = formulas.fit_corrections(readings=readings, corrections=corrections, degree=degree, covariance=covariance)
    split = formulas.coefficient_covariance_terms(fit=fit, readings=readings, terms=terms)
    return CorrectionFit(fit=fit, model_sd=model_sd, covariance_terms=split)


def _component(source: str, u: float, unit: str, *, dof: float = math.inf, estimate: float = 0.0) -> Component:
    quantity, symbol, distribution = _SOURCES[source]
    return Component(
        quantity=quantity, symbol=symbol, distribution=distribution, u=u, dof=dof, estimate=estimate, unit=unit
    )


def _point(
    measured: MeasuredRange,
    load: Decimal,
    influences: use.Influences,
    *,
    series: MeasuredSeries,
    correction: float,
    components: Sequence[Component],
    dof: float | None = None,
) -> CorrectionPoint:
    """Without `dof`, the degrees of freedom are those of eq. 12."""
    budget = combine(components)
    dof = budget.dof if dof is None else dof
    k = formulas.expansion_factor(dof=dof, student_t=measured.student_t)
    found = measured.corrections_at(load)
    use_terms = [
        use.reading_term(u_B=series.u_B, dof=series.dof),
        use.correction_term(u=budget.u, dof=dof),
        *influences.terms(float(load)),
    ]
    return CorrectionPoint(
        range=measured.part.number,
        load=float(load),
        rising=float(found["up"]) if "up" in found else None,
        falling=float(found["down"]) if "down" in found else None,
        hysteresis=float(found["up"] - found["down"]) if len(found) == 2 else None,
        correction=correction,
        u_B=series.u_B,
        dof_B=series.dof,
        u=budget.u,
        dof=dof_or_none(dof),
        k=k,
        U=k * budget.u,
        budget=budget.lines(),
        U_in_use=use.uncertainty_in_use(use_terms, student_t=measured.student_t, unit=measured.unit).U,
        indications=[
            Indication(
                direction=one.direction, mass=float(one.mass), reading=float(one.reading), error=float(-one.correction)
            )
            for one in measured.weighings_at(load)
        ],
    )


def table_point(measured: MeasuredRange, load: Decimal, influences: use.Influences) -> CorrectionPoint:
    """Eq. 9 and 11."""
    series, unit = measured.series_at(load), measured.unit
    correction = formulas.mean_correction(corrections=[*measured.corrections_at(load).values()])
    # The two directions may have used different pieces.
    worst = max(measured.weighings_at(load), key=lambda weighing: weighing.u_mass)
    reading = _component("repeatability", series.u_B, unit, dof=series.dof, estimate=float(worst.mass - correction))
    components = [
        _component("weights", worst.u_mass, unit, dof=worst.load.dof, estimate=float(worst.mass)),
        replace(reading, sensitivity=-1.0),
        _component("temperature", measured.u_temperature, unit),
    ]
    return _point(measured, load, influences, series=series, correction=float(correction), components=components)


def polynomial_point(
    measured: MeasuredRange, load: Decimal, influences: use.Influences, fitted: CorrectionFit
) -> CorrectionPoint:
    """Eq. 37, 39 and 43."""
    reading, series, unit, fit = float(load), measured.worst_series(), measured.unit, fitted.fit
    correction, slope = float(fit.value(reading)), float(fit.slope(reading))
    contributions = fitted.contributions(reading)
    dofs = {"repeatability": series.dof, "model": fit.dof}
    components = [
        *(_component(source, u, unit, dof=dofs.get(source, math.inf)) for source, u in contributions.items() if u),
        replace(use.reading_term(u_B=series.u_B, dof=series.dof, sensitivity=slope), estimate=reading, unit=unit),
    ]
    dof = min(fit.dof, *(one.dof for one in measured.series))
    point = _point(measured, load, influences, series=series, correction=correction, components=components, dof=dof)
    u = formulas.corrected_reading_uncertainty(polynomial_terms=contributions.values(), slope=slope, u_B=series.u_B)
    unfitted = table_point(replace(measured, series=measured.table_series), load, influences)
    return msgspec.structs.replace(
        point,
        corrected_reading=reading + correction,
        U_corrected_reading=point.k * u,
        measured=MeasuredUncertainty(U=unfitted.U, k=unfitted.k, dof=unfitted.dof),
    )
