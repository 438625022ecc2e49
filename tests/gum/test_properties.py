"""Seeded random models: against GTC, in other units, in another order, and at many points."""

import math
import random

import GTC
import numpy as np
import pytest

from uncertainty.gum import Effect, Input, Measurement, Model, Output, correlation_matrix, propagate, simulate

NAMES = ("a", "b", "c", "d", "e")
# Each is defined for any argument, and is written once for us and once for GTC.
FORMS = [
    ("({} + {})", lambda x, y: x + y),
    ("({} - 2*{})", lambda x, y: x - 2 * y),
    ("({} * {})", lambda x, y: x * y),
    ("({} / (1 + ({})^2))", lambda x, y: x / (1 + y**2)),
    ("(2 + sin({}))**cos({})", lambda x, y: (2 + GTC.sin(x)) ** GTC.cos(y)),
    ("atan2({}, 2 + tanh({}))", lambda x, y: GTC.atan2(x, 2 + GTC.tanh(y))),
    ("hypot({}, 3 + atan({}))", lambda x, y: GTC.sqrt(x * x + (3 + GTC.atan(y)) ** 2)),
    ("sqrt(1 + ({})²)", lambda x: GTC.sqrt(1 + x**2)),
    ("cbrt(2 + sin({}))", lambda x: (2 + GTC.sin(x)) ** (1 / 3)),
    ("(-exp(sin({})))", lambda x: -GTC.exp(GTC.sin(x))),
    ("ln(2 + cos({}))", lambda x: GTC.log(2 + GTC.cos(x))),
    ("log10(2 + cos({}))", lambda x: GTC.log10(2 + GTC.cos(x))),
    ("log2(2 + cos({}))", lambda x: GTC.log(2 + GTC.cos(x)) / math.log(2)),
    ("tan(sin({}))", lambda x: GTC.tan(GTC.sin(x))),
    ("asin(sin({})/2)", lambda x: GTC.asin(GTC.sin(x) / 2)),
    ("acos(sin({})/2)", lambda x: GTC.acos(GTC.sin(x) / 2)),
    ("sinh(atan({}))", lambda x: GTC.sinh(GTC.atan(x))),
    ("cosh(atan({}))", lambda x: GTC.cosh(GTC.atan(x))),
    ("abs({} - 0.9)", lambda x: GTC.magnitude(x - 0.9)),
    ("max({}, {} + 0.1)", lambda x, y: max(x, y + 0.1, key=GTC.value)),
    ("min({}, {} + 0.1)", lambda x, y: min(x, y + 0.1, key=GTC.value)),
]
SEEDS = range(60)


def random_expression(rng, depth):
    if not depth:
        name = rng.choice(NAMES)
        return name, lambda x: x[name]
    text, function = rng.choice(FORMS)
    parts = [random_expression(rng, rng.randrange(depth)) for _ in range(text.count("{}"))]
    return text.format(*(part[0] for part in parts)), lambda x: function(*(part[1](x) for part in parts))


def random_model(rng):
    expressions = {name: random_expression(rng, 6) for name in ("y", "z")}
    model = Model({name: f"{text} + a*b - c/d + e" for name, (text, _) in expressions.items()})
    return model, lambda x: [f(x) + x["a"] * x["b"] - x["c"] / x["d"] + x["e"] for _, f in expressions.values()]


def random_inputs(rng, dofs=(2, 5, 11.5, math.inf)):
    def effect():
        shape = rng.choice(["normal", "rectangular", "triangular", "arcsine"])
        return Effect(rng.uniform(0.001, 0.05), shape, rng.choice(dofs), relative=rng.random() < 0.3)

    return [Input(name, rng.uniform(0.5, 2), [effect() for _ in range(rng.randint(1, 3))]) for name in NAMES]


def random_correlations(rng):
    matrix = np.corrcoef(np.random.default_rng(rng.randrange(10**6)).normal(size=(3, 5)))
    return [(NAMES[i], NAMES[j], float(matrix[i, j])) for i, j in ((0, 1), (0, 2), (1, 2))]


def absolute(quantity, effect):
    return effect.u * (quantity.value if effect.relative else 1)


def as_gtc(quantity):
    return quantity.value + sum(GTC.ureal(0, absolute(quantity, effect), effect.dof) for effect in quantity.effects)


def assert_agrees(estimates, peers):
    for estimate, peer in zip(estimates.values(), peers, strict=True):
        assert (estimate.value, estimate.u, estimate.dof) == pytest.approx((peer.x, peer.u, peer.df), rel=1e-9)
    assert correlation_matrix(estimates)[0, 1] == pytest.approx(GTC.get_correlation(*peers), abs=1e-9)


@pytest.mark.parametrize("seed", SEEDS)
def test_independent_inputs_agree_with_gtc(seed):
    rng = random.Random(seed)
    (model, peer_model), inputs = random_model(rng), random_inputs(rng)
    x = {quantity.name: GTC.result(as_gtc(quantity)) for quantity in inputs}
    estimates, peers = propagate(Measurement(model, inputs)), peer_model(x)
    assert_agrees(estimates, peers)
    expected = {name: GTC.reporting.sensitivity(peers[0], x[name]) for name in NAMES}
    assert estimates["y"].sensitivities == pytest.approx(expected, rel=1e-9)


@pytest.mark.parametrize("seed", SEEDS)
def test_correlated_inputs_agree_with_gtc(seed):
    rng = random.Random(seed)
    (model, peer_model), inputs = random_model(rng), random_inputs(rng, [math.inf])
    correlations = random_correlations(rng)
    x = {each.name: GTC.ureal(each.value, as_gtc(each).u, independent=False) for each in inputs}
    for a, b, r in correlations:
        GTC.set_correlation(r, x[a], x[b])
    assert_agrees(propagate(Measurement(model, inputs, correlations)), peer_model(x))


@pytest.mark.parametrize("seed", SEEDS)
def test_inputs_observed_together_agree_with_gtc(seed):
    rng = random.Random(seed)
    (model, peer_model), inputs, count = random_model(rng), random_inputs(rng), rng.randint(4, 9)
    series = [[rng.gauss(1.5, 0.1) for _ in range(count)] for _ in range(3)]
    x = {each.name: as_gtc(each) for each in inputs}
    x |= dict(zip(NAMES, GTC.type_a.multi_estimate_real(series), strict=False))
    inputs[:3] = [Input.observed(name, values, group="g") for name, values in zip(NAMES, series, strict=False)]
    assert_agrees(propagate(Measurement(model, inputs)), peer_model(x))


@pytest.mark.parametrize("seed", range(15))
def test_the_order_of_inputs_does_not_matter(seed):
    rng = random.Random(seed)
    (model, _), inputs, correlations = random_model(rng), random_inputs(rng, [math.inf]), random_correlations(rng)
    shuffled = [Input(each.name, each.value, each.effects[::-1]) for each in rng.sample(inputs, len(inputs))]
    first = Measurement(model, inputs, correlations)
    second = Measurement(Model(model.outputs[::-1]), shuffled, [(b, a, r) for a, b, r in reversed(correlations)])
    assert pytest.approx(propagate(first)["y"].U, rel=1e-12) == propagate(second)["y"].U
    assert simulate(second, trials=2000)["y"].shortest == pytest.approx(simulate(first, trials=2000)["y"].shortest)


# Unit: (factor, offset) to the SI.
UNITS = {
    "L": {"m": (1, 0), "mm": (1e-3, 0), "inch": (0.0254, 0)},
    "F": {"N": (1, 0), "kN": (1e3, 0), "kgf": (9.80665, 0)},
    "phi": {"rad": (1, 0), "deg": (math.pi / 180, 0), "°": (math.pi / 180, 0), "arcmin": (math.pi / 10800, 0)},
    "eps": {"": (1, 0), "%": (0.01, 0), "ppm": (1e-6, 0), "mV/V": (1e-3, 0)},
    "alpha": {"1/K": (1, 0), "ppm/K": (1e-6, 0), "1/degF": (1.8, 0), "%/°C": (0.01, 0)},
    "t": {"K": (1, 0), "°C": (1, 273.15), "degF": (5 / 9, 459.67 * 5 / 9)},
    "M": {"N·m": (1, 0), "Nm": (1, 0), "kN·mm": (1, 0), "mJ": (1e-3, 0)},
}


@pytest.mark.parametrize("seed", range(30))
def test_units_do_not_matter(seed):
    rng = random.Random(seed)
    expression = "F*L*cos(phi)*(1 + eps)*(1 + alpha*(t - t0))"
    values = {"L": 0.5, "F": 200, "phi": 0.3, "eps": 0.02, "alpha": 1e-3, "t": 300, "t0": 293.15}
    coherent = [
        Input(name, x * rng.uniform(0.9, 1.1), [Effect(x * rng.uniform(0, 0.02))]) for name, x in values.items()
    ]
    units = {name: rng.choice(list(choices.items())) for name, choices in UNITS.items()}
    units["t0"] = units["t"] if units["t"][0] == "K" else rng.choice(list(UNITS["t"].items())[1:])
    inputs = []
    for each in coherent:
        unit, (factor, offset) = units[each.name]
        inputs.append(Input(each.name, (each.value - offset) / factor, [Effect(each.effects[0].u / factor)], unit))
    unit, (factor, _) = units["M"]
    plain = Measurement(Model({"M": expression}), coherent)
    dressed = Measurement(Model([Output("M", expression, unit)]), inputs)
    expected, found = propagate(plain)["M"], propagate(dressed)["M"]
    assert (found.value * factor, found.U * factor) == pytest.approx((expected.value, expected.U), rel=1e-11)
    assert simulate(dressed, trials=1000)["M"].u * factor == pytest.approx(simulate(plain, trials=1000)["M"].u)


@pytest.mark.parametrize("seed", range(15))
def test_many_points_at_once_agree_with_gtc_at_each(seed):
    rng = random.Random(seed)
    (model, peer_model), inputs = random_model(rng), random_inputs(rng)
    inputs[0].value = np.array([rng.uniform(0.5, 2) for _ in range(4)])
    series = [[rng.gauss(1.5, 0.1) for _ in range(count)] for count in (2, 5, 3, 9)]
    inputs[1] = Input.observed("b", series)
    estimate = propagate(Measurement(model, inputs))["y"]
    for point, values in enumerate(series):
        peer = peer_model({each.name: as_gtc(each.at(point)) for each in inputs} | {"b": GTC.type_a.estimate(values)})[
            0
        ]
        found = (estimate.value[point], estimate.u[point], estimate.dof[point], estimate.k[point])
        k = GTC.reporting.k_factor(math.floor(peer.df), 95.45)
        assert found[:3] == pytest.approx((peer.x, peer.u, peer.df), rel=1e-9)
        assert found[3] == pytest.approx(k, rel=1e-4)  # GTC takes more than 100,000 degrees of freedom for infinite
