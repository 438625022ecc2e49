"""The tensile test on each side of its limits, its construction on curves of straight pieces, and its sheet."""

import copy
import math

import numpy as np
import pytest
from scipy import stats

from uncertainty.errors import InputError
from uncertainty.procedures import evaluate, read
from uncertainty.procedures.base.ambient import AmbientLimits
from uncertainty.procedures.base.bench import CERTIFIED_VALUES, Reference, Setup
from uncertainty.procedures.base.calibration import Row, clean_rows
from uncertainty.procedures.examples import all_examples
from uncertainty.procedures.proof_strength import PROCEDURE


def guide(forces=(34460, 34932, 33833), tables=None, **parameters):
    document = copy.deepcopy(all_examples()["proof-strength-three"].document)
    document["parameters"].update(parameters)
    document["tables"].update({"specimens": [{"force": force} for force in forces], **(tables or {})})
    return document


def recorded(strain, force, forces=(), **parameters):
    rows = [{"strain": f"{a:.7f}", "force": f"{b:.3f}"} for a, b in zip(strain, force, strict=True)]
    return guide(forces, {"curve": rows}, **{"slope": "", "known_sd": "500", **parameters})


def pieces(*corners, step=0.002):
    """Straight between the corners (strain in %, force in N), sampled evenly."""
    at, force = zip(*corners, strict=True)
    strain = np.arange(at[0], at[-1], step) + step / 3
    return strain, np.interp(strain, at, force)


def curve_of(document):
    return evaluate(document).results["specimens"][0]["curve"]


def warned(document, text):
    return any(text in warning for warning in evaluate(document).warnings)


# 50 000 N/% up to 30 000 N, then 10 000 N/%: the plastic strain is 0.2 % at 0.25 % further and 32 500 N.
BILINEAR = ((0.1, 0), (0.7, 30000), (2.7, 50000))


def test_every_figure_of_a_construction_and_its_plot():
    document = recorded(*pieces(*BILINEAR))
    curve = curve_of(document)
    wanted = {"force": 32500, "strain": 0.95, "tangent": 10000, "elastic_slope": 50000, "origin": 0.1, "gap": 0.0016}
    assert {name: curve[name] for name in wanted} == pytest.approx(wanted, rel=1e-4)
    assert (curve["samples"], curve["highest_force_before"]) == (1300, pytest.approx(32486.667))
    assert 0.29 < (curve["elastic_to"] - curve["elastic_from"]) / 32500 <= 0.3
    drawn = curve["drawn"]
    assert (drawn["strain"][0], drawn["strain"][-1]) == pytest.approx((0.10067, 0.95 + 0.6 * 0.85 + 0.00067), abs=1e-4)
    assert len(drawn["force"]) == 200
    path = np.array(drawn["strain"]) / 0.85 + np.array(drawn["force"]) / 32500
    assert np.ptp(np.diff(path)) < 0.011  # evenly along the curve, to within a sample at either end
    construction, study = PROCEDURE.plots(read(document), evaluate(document).results)
    lines = [[*series.x, *series.y] for series in construction.series[1:4]]
    expected = [[0.1, 0.828, 0, 36400], [0.3, 1.028, 0, 36400], [0.61, 1.29, 29100, 35900]]
    assert lines == [pytest.approx(line, rel=1e-4) for line in expected]
    assert (study.zero_line, study.series[0].x) == (True, list(range(1, 11)))


def test_a_curve_that_ends_soon_after_the_proof_point_is_drawn_to_its_end():
    strain, force = pieces((0, 0), (0.6, 30000), (0.9, 33000))
    assert curve_of(recorded(strain, force))["drawn"]["strain"][-1] == pytest.approx(strain[-1])


@pytest.mark.parametrize(("low", "high"), [(0.08, 0.42), (0.48, 0.82)])
def test_the_elastic_line_is_the_steepest_part_between_a_tenth_and_four_fifths_of_the_proof_force(low, high):
    forces = [0, low * 30000, high * 30000, 29000, 30000, 30000]
    strain = np.cumsum([0, *(np.diff(forces)[:4] / [48000, 50000, 48000, 48000]), 2])
    curve = curve_of(recorded(*pieces(*zip(strain, forces, strict=True))))
    assert curve["elastic_slope"] == pytest.approx(50000, rel=1e-5)


def test_a_steeper_part_beyond_those_bounds_is_not_the_elastic_line():
    corners = (0, 0), (0.03, 2700), (0.03 + 21600 / 50000, 24300), (0.53, 30000), (3, 30000)
    assert curve_of(recorded(*pieces(*corners)))["elastic_slope"] == pytest.approx(50000, rel=1e-5)


def test_two_samples_make_an_elastic_line_where_there_are_no_more():
    strain, force = [0, 0.2, 0.4, 0.55, 1.0, 2.0], [0, 10e3, 20e3, 30e3, 30e3, 30e3]
    assert curve_of(recorded(strain, force))["elastic_slope"] == pytest.approx(50000)
    assert curve_of(recorded(strain, force, elastic_from="0", elastic_to="10000"))["elastic_to"] == 10000
    for limits in (
        {"elastic_from": "1", "elastic_to": "10000"},
        {"elastic_from": "5", "elastic_to": "5"},
        {"elastic_to": "5"},
    ):
        with pytest.raises(InputError, match=r"too few rising|must be above|value is missing"):
            evaluate(recorded(strain, force, **limits))


def test_one_stray_sample_is_no_crossing():
    strain, force = pieces(*BILINEAR)
    strain[320] += 0.5
    assert curve_of(recorded(strain, force))["force"] == pytest.approx(32500, rel=1e-5)


def test_the_proof_point_is_smoothed_over_its_own_neighbourhood_only():
    strain, force = pieces(*BILINEAR[:2], (1.02, 33200), (1.5, 33200))  # it bends 0.056 % beyond the proof point
    assert curve_of(recorded(strain, force))["tangent"] == pytest.approx(10000, rel=1e-5)
    force[:-1:2] += 40 * (force[:-1:2] > 31000)
    assert curve_of(recorded(strain, force))["tangent"] == pytest.approx(10000, rel=0.01)


@pytest.mark.parametrize(("falls_by", "refused"), [(24000, False), (26000, True)])
def test_a_force_that_falls_half_as_steeply_as_it_rose_is_a_fracture(falls_by, refused):
    document = recorded(*pieces((0, 0), (0.6, 30000), (1.2, 30000 - 0.6 * falls_by)))
    if refused:
        with pytest.raises(InputError, match="broke"):
            evaluate(document)
    else:
        assert curve_of(document)["tangent"] == pytest.approx(-falls_by, rel=1e-4)


@pytest.mark.parametrize(("after", "refused"), [(28600, False), (28400, True)])
def test_a_drop_of_five_per_cent_across_the_offset_line_is_a_fracture(after, refused):
    document = recorded([0, 0.2, 0.4, 0.6, 0.7, 1.0, 2.0], [0, 10e3, 20e3, 30e3, 30e3, after, after])
    if refused:
        with pytest.raises(InputError, match="broke"):
            evaluate(document)
    else:
        assert curve_of(document)["tangent"] == pytest.approx(-1400 / 0.3)


@pytest.mark.parametrize(
    ("document", "text", "expected"),
    [
        (recorded(*pieces(*BILINEAR), [32500 / 1.009]), "typed force", False),
        (recorded(*pieces(*BILINEAR), [32500 / 1.011]), "typed force", True),
        (recorded(*pieces((0, 0), (0.6, 30000), (0.62, 30000 / 1.028), (2, 30000 / 1.028))), "upper yield", False),
        (recorded(*pieces((0, 0), (0.6, 30000), (0.62, 30000 / 1.032), (2, 30000 / 1.032))), "upper yield", True),
        (recorded(*pieces(*BILINEAR, step=0.12)), "far apart", False),
        (recorded(*pieces(*BILINEAR, step=0.13)), "far apart", True),
        (guide(), "Two specimens", False),
        (guide([34000, 35000], known_sd="700"), "Two specimens", False),
    ],
)
def test_warnings_on_each_side_of_their_limits(document, text, expected):
    assert warned(document, text) is expected


@pytest.mark.parametrize(("dof", "ratio"), [("", stats.chi2.ppf(0.99, 1)), ("9", stats.f.ppf(0.99, 1, 9))])
@pytest.mark.parametrize(("factor", "expected"), [(0.99, True), (1.01, False)])
def test_the_scatter_is_tested_against_the_known_one_at_one_per_cent(dof, ratio, factor, expected):
    known = factor * 1000 / math.sqrt(2 * ratio)
    assert warned(guide([34000, 35000], known_sd=f"{known:.3f}", known_sd_dof=dof), "scatter sig") is expected


CERTIFICATE = [{"indication": at, "correction": at // 100, "u": u} for at, u in ((10000, 9), (20000, 5), (30000, 7))]


def corrected(force, rows=CERTIFICATE, **parameters):
    blank = {"force_correction": "", "u_force_correction": "", "known_sd": "1"}
    return guide([force], {"force_corrections": rows}, **blank | parameters)


@pytest.mark.parametrize(
    ("force", "correction", "u", "beyond"),
    [
        (7999, 100, 9, True),
        (8000, 100, 9, False),
        (15000, 150, 9, False),
        (20000, 200, 5, False),
        (25000, 250, 7, False),
        (36000, 300, 7, False),
        (36001, 300, 7, True),
    ],
)
def test_a_certificate_is_interpolated_and_holds_a_fifth_beyond_its_ends(force, correction, u, beyond):
    line = evaluate(corrected(force)).results["budget"][1]
    assert (line["estimate"], line["u"], warned(corrected(force), "does not cover")) == (correction, u, beyond)


def test_a_correction_and_its_uncertainty_are_typed_each_on_its_own():
    def line(document):
        found = evaluate(document).results["budget"][1]
        return found["estimate"], found["u"]

    assert line(corrected(20000, force_correction="3")) == (3, 5)
    assert line(corrected(20000, u_force_correction="3")) == (200, 3)
    assert line(corrected(20000, [], u_force_correction="3")) == (0, 3)
    with pytest.raises(InputError, match="certified twice"):
        evaluate(corrected(20000, CERTIFICATE + CERTIFICATE[:1]))


def test_the_slope_is_needed_only_for_a_strain_correction_and_a_typed_one_stands():
    assert evaluate(guide(slope="", strain_correction="0", u_strain_correction="0")).results["slope"] == 0
    assert evaluate(recorded(*pieces(*BILINEAR), slope="7")).results["slope"] == 7
    for given in ({"strain_correction": "0"}, {"u_strain_correction": "0"}):
        with pytest.raises(InputError, match="Give the slope"):
            evaluate(guide(slope="", **given))


def test_what_a_correction_makes_zero_is_refused():
    two = {"diameters": [{"diameter": 9}, {"diameter": 11}]}
    assert evaluate(guide(tables=two, diameter_correction="-9.5")).results["area"] == pytest.approx(math.pi / 16)
    with pytest.raises(InputError, match="diameter_correction: The corrected value is not positive"):
        evaluate(guide(tables=two, diameter_correction="-10"))
    assert evaluate(guide([1000, 5000], force_correction="-999", strain_correction="0")).results["value"] > 0
    with pytest.raises(InputError, match="force_correction: The corrected value is not positive"):
        evaluate(guide([1000, 5000], force_correction="-1000", strain_correction="0"))


def test_the_sensitivities_have_their_signs():
    results = evaluate(guide()).results
    area, diameter = math.pi / 4 * 10.108**2, -2 * 430.663 / 10.108
    expected = [1 / area, 1 / area, 9568 / area, diameter, diameter]
    assert [line["sensitivity"] for line in results["budget"]] == pytest.approx(expected, rel=1e-4)


def test_groups_are_listed_in_full_up_to_five_and_studied_up_to_ten_specimens():
    def sizes(count):
        study = evaluate(guide([34000 + 10 * n * n for n in range(count)])).results["study"]
        return [row["count"] for row in study["subsets"]]

    assert sizes(5) == [4] * 5 + [3, 3, 2, 2]
    assert sizes(12)[:3] == [10, 10, 9]


def test_the_strain_column_counts_where_a_curve_has_an_extension_too():
    document = recorded(*pieces(*BILINEAR), gauge_length="50")
    for row in document["tables"]["curve"]:
        row["extension"] = "1"
    assert curve_of(document)["force"] == pytest.approx(32500)


def test_a_curve_may_count_its_strain_downwards_from_any_start():
    strain, force = pieces(*BILINEAR)
    assert curve_of(recorded(10 - strain, force))["force"] == pytest.approx(32500)


@pytest.mark.parametrize(("rests_at", "specimens"), [(12000, 2), (13000, 1)])
def test_a_new_curve_starts_below_a_quarter_of_the_highest_force(rests_at, specimens):
    strain, force = pieces(*BILINEAR)
    again = force >= rests_at
    results = evaluate(recorded([*strain, *strain[again]], [*force, *force[again]])).results
    assert [each["curve"]["samples"] for each in results["specimens"]] == (
        [1300, again.sum()] if specimens == 2 else [1300 + again.sum()]
    )


def test_a_specimen_s_number_is_given_on_every_sample_or_on_none():
    document = recorded(*pieces(*BILINEAR))
    document["tables"]["curve"][0]["specimen"] = "1"
    with pytest.raises(InputError, match="row 2, column specimen: A value is missing"):
        evaluate(document)


def test_the_standards_give_corrections_in_the_sheet_s_units():
    rows = [
        {"nominal": "30", "value": "30.16", "U": "0.25", "k": "3"},
        {"nominal": "40", "U": "0.2"},
        {"nominal": "50"},
    ]
    references = [
        Reference(name="", unit=unit, accuracy_class="", values=clean_rows(CERTIFIED_VALUES, rows))
        for unit in ("kN", "")
    ]
    assert PROCEDURE.from_standards({}, references).tables == {
        "force_corrections": [
            {"indication": "30000", "correction": "160", "u": "83.3333"},
            {"indication": "40000", "correction": "0", "u": "100"},
        ]
    }


def test_specimens_are_numbered_from_one():
    setup = Setup(
        parameters=Row("", None, {}), options=Row("", None, {"specimens": "2", "dimensions": "2"}), references=[]
    )
    tables = PROCEDURE.lay_out(setup).tables
    assert (tables["specimens"], tables["diameters"]) == ([{"id": "1"}, {"id": "2"}], [{}, {}])


def test_readings_are_expected_near_the_median_of_three_or_more():
    sections = [{"width": width, "thickness": ""} for width in ("20", "21", "40", "")]
    tables = {"sections": sections, "diameters": [{"diameter": each} for each in ("10", "10", "11")]}

    def expected(*forces):
        found = PROCEDURE.expectations(read(guide(forces, tables), unfinished=True))
        return [(one.column, one.position, one.value, round(one.tolerance, 9)) for one in found]

    dimensions = [("diameter", n, 10, 0.2) for n in (1, 2, 3)] + [("width", n, 21, 1.05) for n in (1, 2, 3, 4)]
    assert expected(100, 200) == dimensions
    assert expected(100, 200, 900) == [("force", n, 200, 20) for n in (1, 2, 3)] + dimensions
    assert PROCEDURE.ambient_limits(read(guide())) == AmbientLimits(lowest=10, highest=35)


def test_a_curve_may_have_only_two_elastic_samples_or_end_in_one_stray_sample():
    assert curve_of(recorded([0, 0.4, 0.55, 1, 2], [0, 20e3, 30e3, 30e3, 30e3]))["elastic_slope"] == pytest.approx(5e4)
    strain, force = pieces(*BILINEAR)
    ending = recorded([*strain, strain[-1], strain[-1]], [*force, 0, force[-1]])
    assert len(evaluate(ending).results["specimens"]) == 1
