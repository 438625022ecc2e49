"""Tables as laboratories lay them out: beside and below each other, wide, on their side, under captions."""

import pytest

from tests.support.importing import asked, into, stored, workbook
from uncertainty.errors import InputError

ERRORS = "600 600.02 | 3000 3000.05 | 6000 5999.97"
LINEARITY = {
    "heads in other words": "Prüflast L;Waagenanzeige I\n600;600,02\n3000;3000,05\n6000;5999,97",
    "with errors and remarks": "Nr.;Sollwert;Istwert;Abweichung;Bemerkung\n1;600;600,02;0,02;\n2;3000;3000,05;0,05;ok\n"
    "3;6000;5999,97;-0,03;",
    "an unnamed difference": "Load,Reading,Qx\n600,600.02,0.02\n3000,3000.05,0.05\n6000,5999.97,-0.03",
    "a space between columns": "Load,,Reading\n600,,600.02\n3000,,3000.05\n6000,,5999.97",
    "indented": "\n,,Load,Reading\n,,600,600.02\n,,3000,3000.05\n,,6000,5999.97",
    "blank rows within": "Load,Reading\n600,600.02\n\n3000,3000.05\n\n6000,5999.97",
    "beside another": "Ecke;Anzeige;;Last;Messwert\n1;2000,01;;600;600,02\n2;2000,03;;3000;3000,05\n"
    "3;1999,99;;6000;5999,97\n4;2000,00;;;",
    "beside another, lower down": "Position,Reading,,,\n1,2000.01,,Linearity,\n2,2000.03,,Load,Reading\n"
    "3,1999.99,,600,600.02\n4,2000.00,,3000,3000.05\n,,,6000,5999.97",
    "beside another without a gap": "Ripetibilità;;Linearità;\nCarico;Lettura;Carico;Lettura\n3000;3000,01;600;600,02\n"
    "3000;3000,03;3000;3000,05\n3000;3000,02;6000;5999,97",
    "beside its statistics": "Load,Reading,,Largest error,0.05\n600,600.02,,Limit,0.1\n3000,3000.05,,,\n"
    "6000,5999.97,,,",
    "below others": "Wiederholbarkeit\nLast;Anzeige\n3000;3000,01\n3000;3000,02\n\nRichtigkeit\nLast;Anzeige\n"
    "600;600,02\n3000;3000,05\n6000;5999,97\n\nUmgebung\nTemperatur;Feuchte\n20,1;45",
    "told by its loads": "Load,Reading\n3000,3000.01\n3000,3000.02\n3000,3000.02\n\nLoad,Reading\n600,600.02\n"
    "3000,3000.05\n6000,5999.97",
    "captions under one head": "Load,Reading\nRepeatability\n3000,3000.01\n3000,3000.02\nLinearity\n600,600.02\n"
    "3000,3000.05\n6000,5999.97",
    "on its side": "Carico [g];600;3000;6000\nLettura [g];600,02;3000,05;5999,97",
    "on its side with units": "Load,kg,0.6,3,6\nReading,g,600.02,3000.05,5999.97\nError,g,0.02,0.05,-0.03",
    "heads of two rows": "Load;Balance;\n;Indication;Error\ng;g;g\n600;600,02;0,02\n3000;3000,05;0,05\n"
    "6000;5999,97;-0,03",
    "one sheet of several": workbook(
        Deckblatt=[["Kunde", "Beispiel"], ["Max", 6200]],
        Tabelle2=[["Position", "Anzeige"], [1, 2000.01], [2, 2000.02]],
        Tabelle3=[["Last", "Anzeige"], [600, 600.02], [3000, 3000.05], [6000, 5999.97]],
    ),
    **{
        title: f"{title}\nLoad,Reading\n600,600.02\n3000,3000.05\n6000,5999.97"
        for title in ("Reference weights: set 7", "Ambient temperature 21 °C", "Eccentricity: not tested")
    },
    "among other tests in one list": "Test,Load,Reading\nRepeatability,3000,3000.01\n,3000,3000.02\n"
    "Linearity,600,600.02\n,3000,3000.05\n,6000,5999.97",
    "a space in a head": "Test load (g),Reading (g)\n600,600.02\n3000,3000.05\n6000,5999.97",
}


@pytest.mark.parametrize("content", LINEARITY.values(), ids=LINEARITY)
def test_the_errors_of_a_balance(content):
    assert stored(into("balance-sit", "linearity", content), "load", "reading") == ERRORS


REPEATED = "1 3000 3000.01 | 1 3000 3000.03 | 1 3000 3000.02 | 2 6000 5999.98 | 2 6000 5999.97 | 2 6000 5999.99"
REPEATABILITY = {
    "a row for each load": "Last;1. Messung;2. Messung;3. Messung;Mittelwert;s\n"
    "3000;3000,01;3000,03;3000,02;3000,02;0,01\n"
    "6000;5999,98;5999,97;5999,99;5999,98;0,01",
    "numbered columns": "Load,1,2,3\n3000,3000.01,3000.03,3000.02\n6000,5999.98,5999.97,5999.99",
    "under one head": "Carico;Letture [kg];;\n[g];1;2;3\n3000;3,00001;3,00003;3,00002\n6000;5,99998;5,99997;5,99999",
    "a column for each load": "No.,3 kg,6 kg\n1,3000.01,5999.98\n2,3000.03,5999.97\n3,3000.02,5999.99\n"
    "Mean,3000.02,5999.98",
    "lettered runs": "Load,Run A,Run B,Run C,x̄\n3000,3000.01,3000.03,3000.02,3000.02\n"
    "6000,5999.98,5999.97,5999.99,5999.98",
    "loads among other words": "Pesata n.;Metà portata (3000 g);Portata (6000 g)\n1;3000,01;5999,98\n"
    "2;3000,03;5999,97\n3;3000,02;5999,99",
    "loads in the heads": "Reading at 3000 g,Reading at 6000 g\n3000.01,5999.98\n3000.03,5999.97\n3000.02,5999.99",
    "loads in captions": "Prüflast: 3000 g\nNr.;Anzeige\n1;3000,01\n2;3000,03\n3;3000,02\n\nPrüflast: 6 kg\n"
    "Nr.;Anzeige\n"
    "1;5999,98\n2;5999,97\n3;5999,99",
    "each load written once": "Load,Reading\n3000,3000.01\n,3000.03\n,3000.02\n6000,5999.98\n,5999.97\n,5999.99",
    "statistics after each load": "Load,Reading\n3000,3000.01\n3000,3000.03\n3000,3000.02\nMean,3000.020\ns,0.010\n"
    "6000,5999.98\n6000,5999.97\n6000,5999.99\nMean,5999.980\ns,0.010",
    "on its side": "Load,3000,6000\nReading 1,3000.01,5999.98\nReading 2,3000.03,5999.97\nReading 3,3000.02,5999.99",
    "runs that are counted": "Run,Load,Reading\n1,3000,3000.01\n2,3000,3000.03\n3,3000,3000.02\n1,6000,5999.98\n"
    "2,6000,5999.97\n3,6000,5999.99",
}


@pytest.mark.parametrize("content", REPEATABILITY.values(), ids=REPEATABILITY)
def test_repeatability_at_two_loads_is_two_series(content):
    assert stored(into("balance-cg-18", "repeatability", content), "series", "load", "reading") == REPEATED


@pytest.mark.parametrize(
    "content",
    [
        "Last;steigend;fallend\n600;600,02;600,03\n3000;3000,05;3000,04\n6000;5999,97;",
        "Last;Belastung;Entlastung\n600;600,02;600,03\n3000;3000,05;3000,04\n6000;5999,97;-",
        "Load;Reading;;Error;\n;↑;↓;↑;↓\n600;600,02;600,03;0,02;0,03\n3000;3000,05;3000,04;0,05;0,04\n"
        "6000;5999,97;;-0,03;",
        "Carico;Lettura\nCrescente\n600;600,02\n3000;3000,05\n6000;5999,97\nDecrescente\n3000;3000,04\n600;600,03",
        "Load;Fase;Reading\n600;salita;600,02\n3000;salita;3000,05\n6000;salita;5999,97\n3000;discesa;3000,04\n"
        "600;discesa;600,03",
    ],
    ids=range(5),
)
def test_rising_and_falling_loads_are_put_in_measuring_order(content):
    assert stored(into("balance-sit", "linearity", content), "load", "direction", "reading") == (
        "600 up 600.02 | 3000 up 3000.05 | 6000 up 5999.97 | 3000 down 3000.04 | 600 down 600.03"
    )


@pytest.mark.parametrize(
    "content",
    [
        "Pos. 1;Pos. 2;Pos. 3;Pos. 5\n2000,01;2000,03;1999,98;2000,02",
        "Mitte;vorne links;hinten links;vorne rechts\n2000,01;2000,03;1999,98;2000,02",
        "Load;Centre;Front left;Back left;Front right\n2000;2000,01;2000,03;1999,98;2000,02",
        "Posizione;1;2;3;5\nLettura;2000,01;2000,03;1999,98;2000,02",
        "Where;Reading\ncentre;2000,01\nfront left;2000,03\nrear left;1999,98\nfront right;2000,02",
        "Position;Reading\nPosition 1;2000,01\nPosition 2;2000,03\nPosition 3;1999,98\nPosition 5;2000,02\n"
        "Max. diff.;0,03",
    ],
    ids=range(6),
)
def test_positions_on_the_pan(content):
    preview = into("balance-sit", "eccentricity", content)
    assert stored(preview, "position", "reading") == "1 2000.01 | 2 2000.03 | 3 1999.98 | 5 2000.02"


STAGES = [
    "As found\nLoad,Reading\n600,600.31\n3000,3001.52\n\nAs left\nLoad,Reading\n600,600.02\n3000,3000.05",
    "Vor Justierung;;;Nach Justierung;\nLast;Anzeige;;Last;Anzeige\n600;600,31;;600;600,02\n3000;3001,52;;3000;3000,05",
    "Carico;Lettura prima;Lettura dopo\n600;600,31;600,02\n3000;3001,52;3000,05",
    "Load;Before adjustment;;After adjustment;\n;Reading;Error;Reading;Error\n600;600,31;0,31;600,02;0,02\n"
    "3000;3001,52;1,52;3000,05;0,05",
    "Status,Load,Reading\nas found,600,600.31\nas found,3000,3001.52\nas left,600,600.02\nas left,3000,3000.05",
    workbook(
        before=[["Load", "Reading"], [600, 600.31], [3000, 3001.52]],
        after=[["Load", "Reading"], [600, 600.02], [3000, 3000.05]],
    ),
]


@pytest.mark.parametrize("content", STAGES, ids=range(6))
def test_before_and_after_adjustment_go_to_their_own_sheets_or_are_asked_about(content):
    assert stored(into("balance-sit", "linearity", content, stage="before"), "reading") == "600.31 | 3001.52"
    assert stored(into("balance-sit", "linearity", content, stage="after"), "reading") == "600.02 | 3000.05"
    assert asked(into("balance-sit", "linearity", content)) == ["stage"]
    assert stored(into("balance-sit", "linearity", content, {"stage": "after"}), "reading") == "600.02 | 3000.05"


@pytest.mark.parametrize(
    ("content", "key"),
    [
        ("Load,Reading\n600,600.02\n3000,3000.05\n\nSecond try\n600,600.01\n3000,3000.04", "range"),
        ("Repeatability\nLoad,Reading\n3000,3000.02\n3000,3000.05", "range"),
        ("Load,Reading,,Load,Reading\n600,600.02,,600,600.01\n3000,3000.05,,3000,3000.04", "range"),
        ("Load,Reading,Nochmal\n600,600.02,600.01\n3000,3000.05,3000.04", "column.reading"),
        ("Position,Reading,Load,Indication\n1,2000.01,600,600.02\n2,2000.02,3000,3000.05", "column.reading"),
        (workbook(a=[["Load", "Readings"], [600, 600.02, 600.01], [3000, 3000.05, 3000.04]]), "column.reading"),
        ("Load,E1,E2\n600,0.02,0.01\n3000,0.05,0.04", "column.reading"),
        (
            workbook(
                a=[["Last", "Anzeige"], [500, 500.01], [2000, 2000.02]],
                b=[["Aufgelegt", "Notiert"], [600, 600.02], [3000, 3000.05]],
            ),
            "sheet",
        ),
    ],
    ids=range(8),
)
def test_what_could_be_read_in_two_ways_is_asked_about(content, key):
    assert asked(into("balance-sit", "linearity", content)) == [key]


def test_answers_choose_a_table_join_them_or_mark_cells():
    content = "Load,Reading,Nochmal\n600,600.02,600.01\n3000,3000.05,3000.04\n\nLoad,Reading\n700,700.01\n900,900.02"

    def readings(**answers):
        return stored(into("balance-sit", "linearity", content, answers), "reading")

    assert readings(range="A5:B7") == "700.01 | 900.02"
    assert readings(range="a3:b3") == "3000.05"
    assert readings(range="A1:B") == "600.02 | 3000.05"
    assert readings(range="A7:B7", header_row="1") == "900.02"
    assert readings(range="all", **{"column.reading": "2"}) == "600.02 | 3000.05 | 700.01 | 900.02"
    assert readings(range="A1:C3", **{"column.reading": "2+3"}) == "600.02 | 600.01 | 3000.05 | 3000.04"
    for address in ("7", "B1:A2", "A3:B2", "A99:B100"):
        with pytest.raises(InputError, match=r"not a range|no row 99"):
            readings(range=address)


def test_the_answer_that_read_on_past_repeated_heads_still_does():
    content = "Load,Reading\n600,600.02\nLoad,Reading\n3000,3000.05\n"
    assert stored(into("balance-sit", "linearity", content, {"last_row": "4"}), "load") == "600 | 3000"
    assert stored(into("balance-sit", "linearity", content, {"last_row": "2"}), "load") == "600"


@pytest.mark.parametrize("row", ["3OOO,3000.05", "3000,3OOO.05", "3000,#DIV/0!", "3000,overload"])
def test_a_bad_row_is_a_fault_and_never_the_end_of_the_table(row):
    with pytest.raises(InputError, match="Line 3 of the file"):
        into("balance-sit", "linearity", f"Load,Reading\n600,600.02\n{row}\n6000,5999.97").confirmed()


SERIES = ("force", "x1", "x2", "x3", "x4", "x5", "x6")
ROWS = "5;0,5011;0,5012;0,5013;0,5014;0,5015;0,5016\n10;1,0021;1,0022;1,0023;;1,0025;\n"
STEPS = "5 0.5011 0.5012 0.5013 0.5014 0.5015 0.5016 | 10 1.0021 1.0022 1.0023 - 1.0025 -"


@pytest.mark.parametrize(
    "heads",
    [
        "Prüfkraft in kN;Messreihe 1;Messreihe 2;Messreihe 3;Messreihe 4;Messreihe 5;Messreihe 6",
        "Nominal force;Run 1;Run 2;Run 3;Run 4;Run 5;Run 6",
        "F;X1;X2;X3;X3';X5;X5'",
        "Forza di riferimento;0° salita;0° salita;120° salita;120° discesa;240° salita;240° discesa",
        "Forza;0° 1° ciclo;0° 2° ciclo;120° carico;120° scarico;240° carico;240° scarico",
        "Force;0°;;120°;;240°;\nkN;up;up;up;down;up;down",
        "Force;Position 0°;;Position 90°;;Position 180°;\n;X1;X2;X3;X4';X5;X6'\n[kN];[mV/V];;;;;",
        "Kraft;Reihe 1 auf;Reihe 2 auf;Reihe 3 auf;Reihe 3 ab;Reihe 4 auf;Reihe 4 ab",
        ";Signal in mV/V;;;;;\nForce;1;2;3;4;5;6",
    ],
    ids=range(9),
)
def test_the_six_series_of_a_force_transducer(heads):
    assert stored(into("force-iso-376", "steps", f"{heads}\n{ROWS}"), *SERIES) == STEPS


@pytest.mark.parametrize(
    "heads",
    ["Force;Alfa;Bravo;Charlie;Delta one;Echo;Foxtrot", "Force;X1;X2;X3;Rück;X5;Retour", "F;X1;X2;X3;X4 up;X5;X6 up"],
)
def test_series_that_are_not_understood_are_asked_about(heads):
    assert "column.x4" in asked(into("force-iso-376", "steps", f"{heads}\n{ROWS}"))


ZEROS = [
    {"series": "x1", "before": "0.0001", "after": "0.0005"},
    {"series": "x2", "before": "0.0002", "after": "0.0006"},
    {"series": "x3", "before": "0.0003", "after": "0.0007"},
    {"series": "x5", "before": "0.0004", "after": "0.0008"},
]
WITH_ZEROS = f"F;X1;X2;X3;X4;X5;X6\n0;0,0001;0,0002;0,0003;;0,0004;\n{ROWS}0;0,0005;0,0006;;0,0007;;0,0008"


@pytest.mark.parametrize(
    "content",
    [
        WITH_ZEROS,
        f"F;X1;X2;X3;X4;X5;X6\n0;0,0001;0,0002;0,0003;0,0007;0,0004;0,0008\n{ROWS}0;0,0005;0,0006;;;;",
        "F;X1;X2;X3;X5\n0;0,0001;0,0002;0,0003;0,0004\n5;0,5011;0,5012;0,5013;0,5015\n10;1,0021;1,0022;1,0023;1,0025\n"
        "5;;;0,5014;0,5016\n0;0,0005;0,0006;0,0007;0,0008",
    ],
    ids=range(3),
)
def test_zero_rows_become_the_zero_readings(content):
    preview = into("force-iso-376", "steps", content)
    assert (stored(preview, *SERIES), preview.further) == (STEPS, {"zeros": ZEROS})


def test_zeros_that_the_sheet_has_are_not_stored_again_and_must_agree():
    assert into("force-iso-376", "steps", WITH_ZEROS, rows={"zeros": ZEROS}).further == {}
    with pytest.raises(InputError, match=r"0\.0001 .* sheet has 0\.0009"):
        into("force-iso-376", "steps", WITH_ZEROS, rows={"zeros": [{"series": "x1", "before": "0.0009"}]}).confirmed()


def test_the_top_force_again_in_a_falling_series_gives_way_to_the_sheet():
    content = "F;X1;X2;X3;X4;X5;X6\n" + ROWS.replace("1,0023;;1,0025;", "1,0023;1,0023;1,0025;1,0025")
    sheet = [{"force": "5"}, {"force": "10", "x4": "n/m", "x6": "n/m"}]
    assert stored(into("force-iso-376", "steps", content, sheet=sheet), *SERIES) == STEPS


def test_a_list_with_a_column_for_the_series():
    content = "Force;Series;Signal (µV/V)\n5;1;501,1\n10;1;1002,1\n5;3;501,3\n10;3;1002,3\n5;4;501,4"
    assert (
        stored(into("force-iso-376", "steps", content), "force", "x1", "x3", "x4")
        == "5 0.5011 0.5013 0.5014 | 10 1.0021 1.0023 -"
    )


def test_two_readings_of_one_series_at_one_force_are_refused():
    with pytest.raises(InputError, match=r"Line 4 .* another reading"):
        into("force-iso-376", "steps", "F;X1;X2\n5;0,51;0,52\n10;1,01;1,02\n5;0,53;0,54").confirmed()
