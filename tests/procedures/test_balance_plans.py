"""Which loads a balance's sheet proposes. Each expected plan is worked out by hand from its few pieces."""

from decimal import Decimal

import pytest

from tests.support.balances import laid_out, weight_set
from uncertainty.errors import InputError
from uncertainty.procedures.shared.weighing import loads


def pieces(*nominals):
    return [loads.Stack(Decimal(str(nominal)), (f"{index}",)) for index, nominal in enumerate(nominals)]


def sheet(slug, nominals, options=None, **parameters):
    balance = {"capacity": "1000", "resolution": "0.01"} | parameters
    return laid_out(slug, balance, [weight_set(nominals)] if nominals else [], **(options or {}))


def column(document, table, name="load"):
    return " ".join(row.get(name, "-") for row in document["tables"][table])


def test_a_load_is_made_of_the_fewest_pieces_or_of_the_most():
    def made(**options):
        return {stack.nominal: "".join(stack.markings) for stack in loads.possible_stacks(found, Decimal(3), **options)}

    found = pieces(3, 2, 1, 1)
    assert made() == {0: "", 1: "2", 2: "1", 3: "0"}
    assert made(most=True) == {0: "", 1: "2", 2: "23", 3: "12"}


@pytest.mark.parametrize("most", [False, True])
def test_one_piece_more_or_fewer_decides(most):
    for found in (pieces(2, 1, 1), pieces(1, 1, 2)):
        counts = {stack.nominal: len(stack.markings) for stack in loads.possible_stacks(found, Decimal(2), most=most)}
        assert counts[2] == (2 if most else 1)


def test_pieces_below_a_two_thousandth_of_the_limit_are_left_out():
    assert [stack.nominal for stack in loads.possible_stacks(pieces(1, 0.99), Decimal(2000))] == [0, 1]


@pytest.mark.parametrize(
    ("nominals", "target", "lower", "load"),
    [
        ([450], 500, 0, 450),  # a tenth away
        ([449], 500, 0, 500),
        ([551], 500, 0, 500),
        ([450, 300, 200], 500, 0, 450),  # fewer pieces come before the exact load
        ([460, 520], 500, 0, 520),
        ([480], 500, 300, 480),  # the tenth is of the way from the range's start
        ([479], 500, 300, 500),
        ([], 567, 0, 560),
        ([], 567, 560, 567),
    ],
)
def test_a_load_near_a_target(nominals, target, lower, load):
    assert loads.load_near(pieces(*nominals), Decimal(target), lower=Decimal(lower), limit=Decimal(900)) == load


@pytest.mark.parametrize(
    ("upper", "step"), [("4000", "2000"), ("4210", "2000"), ("4212", "2100"), ("2310", "1100"), ("2318", "1150")]
)
def test_a_step_is_rounded_where_that_costs_under_5_per_cent(upper, step):
    assert loads.even_loads(Decimal(100), 100 + Decimal(upper), 2) == [100 + Decimal(step), 100 + 2 * Decimal(step)]


def test_a_step_is_rounded_where_that_costs_exactly_5_per_cent():
    assert loads.even_loads(Decimal(0), Decimal(4000), 19)[0] == 200


def spaced(nominals, upper, steps, lower=0):
    found = loads.spaced_loads(pieces(*nominals), lower=Decimal(lower), upper=Decimal(upper), steps=steps)
    return [stack.nominal for stack in found]


def test_the_largest_load_may_fall_short_to_be_round():
    assert spaced([1000, 25], 1100, 1) == [1000]
    assert spaced([1000, 26], 1100, 1) == [1026]
    assert spaced([1100, 10], 1200, 1) == [1110]
    assert spaced([3900, 100], 4000, 1) == [4000]


def test_a_load_may_miss_its_place_by_a_fifth_of_a_step_to_save_pieces():
    assert spaced([1000, 400, 250, 250], 1000, 2) == [400, 1000]
    assert spaced([1000, 399, 250, 250], 1000, 2) == [500, 1000]
    assert spaced([1000, 660, 350, 350], 1000, 2, lower=400) == [660, 1000]
    assert spaced([1000, 639, 350, 350], 1000, 2, lower=400) == [700, 1000]


def test_loads_lie_above_the_start_of_their_range():
    assert spaced([1000, 400], 1000, 3, lower=400) == [1000]
    assert spaced([400], 1000, 3, lower=400) == [600, 800, 1000]


def test_cg_18_by_default():
    document = sheet("balance-cg-18", [500, 250, 250])
    assert column(document, "indications") == "0 250 500 750 1000"
    assert column(document, "indications", "weights") == "- 250 500 500+250 500+250+250*"
    assert document["tables"]["repeatability"] == [{"series": "1", "load": "500"}] * 5
    assert column(document, "eccentricity", "position") == "1 2 3 4 5"
    assert column(document, "ambient", "moment") == "start end"


@pytest.mark.parametrize(
    ("nominals", "series"),
    [([], "100 600"), ([80, 520], "80 520"), ([79, 519], "100 598"), ([200, 1000], "200 1000"), ([90, 150], "90 600")],
)
def test_cg_18_repeats_one_piece_from_two_fifths_of_each_range(nominals, series):
    ranges = {"range_type": "multi-interval", "capacity_1": "200", "resolution_2": "0.1"}
    rows = sheet("balance-cg-18", nominals, {"repetitions": "3"}, **ranges)["tables"]["repeatability"]
    assert rows == [{"series": n, "load": load} for n, load in zip("12", series.split(), strict=True) for _ in range(3)]


@pytest.mark.parametrize(
    ("scheme", "nominals", "load"),
    [
        ("four-zones", [], "400"),  # a third of the capacity
        ("four-zones", [360, 640], "360"),
        ("four-zones", [640], "640"),
        ("four-zones", [359, 641], "400"),
        ("supports", [], "300"),  # divided among all supports but one
        ("vessel", [], "120"),
        ("vessel", [110], "120"),  # never below a tenth
        ("hook", [1300], "1200"),
    ],
)
def test_the_proposed_eccentricity_load(scheme, nominals, load):
    document = sheet("balance-cg-18", nominals, capacity="1200", eccentricity_scheme=scheme, support_points="5")
    assert document["parameters"]["eccentricity_load"] == load


def test_a_given_eccentricity_load_is_kept():
    assert sheet("balance-cg-18", [], eccentricity_load="123")["parameters"]["eccentricity_load"] == "123"


@pytest.mark.parametrize(
    ("load", "weights"),
    [("600", "300+300*"), ("1000", "500+300+200"), ("0.5", "0.5"), ("500.1", "500+0.1"), ("7", None)],
)
def test_a_further_load_is_made_exactly_or_left_without_pieces(load, weights):
    document = sheet("balance-cg-18", [500, 300, 300, 200, 0.5, 0.1], {"further_loads": f"{load}; ", "loads": "3"})
    assert {row["load"]: row.get("weights") for row in document["tables"]["indications"]}[load] == weights


@pytest.mark.parametrize(("text", "words"), [("0", "between zero"), ("1000.1", "between zero"), ("x", "not a number")])
def test_a_bad_further_load_is_refused(text, words):
    with pytest.raises(InputError, match=words) as caught:
        sheet("balance-cg-18", [], {"further_loads": text})
    assert caught.value.problems[0].column == "further_loads"


FIVE = {"loads": "5", "repetitions": "3"}


@pytest.mark.parametrize(
    ("loading", "directions", "expected"),
    [
        ("separate", "up", "0 250 0 500 0 750 0 1000 0"),
        ("separate", "down", "0 1000 0 750 0 500 0 250 0"),
        ("cumulative", "both", "0 250 500 750 1000 1000 750 500 250 0"),
        ("cumulative", "up", "0 250 500 750 1000"),
        ("cumulative", "down", "0 1000 750 500 250 0"),
    ],
)
def test_the_order_of_the_linearity_test(loading, directions, expected):
    assert column(sheet("balance-sit", [], FIVE | {"directions": directions}, loading=loading), "linearity") == expected


def test_each_interval_has_its_own_loads_and_series():
    ranges = {"range_type": "multi-interval", "capacity_1": "200", "resolution_2": "0.1"}
    options = FIVE | {"directions": "up", "further_loads": "70; 700"}
    document = sheet("balance-sit", [], options, **ranges)
    assert column(document, "linearity") == "0 50 0 70 0 100 0 150 0 200 0 400 0 600 0 700 0 800 0 1000 0"
    repeated = [(row["series"], row["load"]) for row in document["tables"]["repeatability"][1::7]]
    assert repeated == [("1", "100"), ("2", "200"), ("3", "600"), ("4", "1000")]
    document = sheet("balance-sit", [], options, loading="cumulative", **ranges)
    assert column(document, "linearity") == "0 50 70 100 150 200 0 400 600 700 800 1000"


@pytest.mark.parametrize(
    ("nominals", "expected"),
    [
        ([400, 200, 200, 100, 100], "0 200 400 600 1000"),  # from 100, 200, 400 and 600, nearest to 250, 500 and 750
        ([1000, 230, 230, 230, 230], "0 230 460 690 920"),  # 8 % short, for more steps
        ([250, 250, 250, 230, 12.5], "0 242.5 492.5 742.5 992.5"),  # a twentieth of a step is worth adding
        ([250, 250, 250, 230, 12.4], "0 230 480 730 980"),
    ],
)
def test_cumulative_loads_start_with_the_small_pieces(nominals, expected):
    document = sheet("balance-sit", nominals, FIVE | {"directions": "up"}, loading="cumulative")
    assert column(document, "linearity") == expected


def test_cumulative_loads_do_not_fall_more_than_8_per_cent_short():
    with pytest.raises(InputError, match="give 2 loads"):
        sheet("balance-sit", [1000, 230, 230, 230, 229], FIVE, loading="cumulative")


def test_cumulative_loads_cross_a_lower_interval_with_the_large_pieces():
    ranges = {"range_type": "multi-interval", "capacity_1": "400", "resolution_2": "0.1", "loading": "cumulative"}
    document = sheet("balance-sit", [400, 200, 100, 100, 100, 90, 10], FIVE | {"directions": "up"}, **ranges)
    assert column(document, "linearity") == "0 100 200 300 400 0 600 700 800 1000"
