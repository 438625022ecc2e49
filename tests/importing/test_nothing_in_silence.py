"""Whatever a file holds that could change a result is read, or is a question."""

from datetime import date, datetime

import numpy as np
import pytest

from tests.support.importing import asked, into, stored, workbook
from uncertainty.procedures import evaluate

KG = "0,6;0,60002\n3;3,00005"
IN_GRAMS = "600 600.02 | 3000 3000.05"
UNITS = {
    "after a slash": f"Carico applicato / kg;Valore letto / kg\n{KG}",
    "after in": f"Prüflast in kg;Anzeige in kg\n{KG}",
    "within the head": f"Load kg nominal;Reading {{kg}}\n{KG}",
    "in one head only": f"Load (kg);Reading\n{KG}",
    "in one head, the other in the sheet's": "Load (kg);Reading\n0,6;600,02\n3;3000,05",
    "above the heads": f"kg;kg\nLoad;Reading\n{KG}",
    "in a line of its own": f"Einheit:;kg\n\nLast;Anzeige\n{KG}",
    "in a sentence": f"Tutti i valori in kg\nCarico;Lettura\n{KG}",
    "below the table": f"Load;Reading\n{KG}\nAll values in kg",
    "above other tables": f"Unit: kg\n\nPosition;Reading\n1;2,00001\n2;2,00002\n\nLoad;Reading\n{KG}",
    "in a column": "Load;Reading;Unit\n0,6;0,60002;kg\n3000;3000,05;g",
    "in two columns without heads": "Load;;Reading;\n0,6;kg;600,02;g\n3;kg;3000,05;g",
    "in the cells' format": workbook(a=[["Load", "Reading"], [(0.6, '0.0" kg"'), 0.60002], [(3, '0" kg"'), 3.00005]]),
    "beside the table": "Load;Reading;;;\n0,6;0,60002;;Unit;kg\n3;3,00005;;Operator;XY",
    "on the cover": workbook(Deckblatt=[["Einheit", "kg"]], Werte=[["Last", "Anzeige"], [0.6, 0.60002], [3, 3.00005]]),
    "in a note": f"Load;Reading\n{KG}\nNote: all masses are kg",
    "after the errors": "Load;Reading;Error;Unit\n0,6;0,60002;0,00002;kg\n3;3,00005;0,00005;kg",
    "not the errors'": "Load;Reading;Error;Unit\n600;600,02;20;mg\n3000;3000,05;50;mg",
    "not the tolerance's": "Load;Reading;Limit;Unit of the limit\n600;600,02;90;mg\n3000;3000,05;90;mg",
    "not the uncertainties'": "Load;Reading\n600;600,02\n3000;3000,05\n\nUncertainties are given in mg",
    "not the customer's name": "Kunde: Beispiel KG\nLast;Anzeige\n600;600,02\n3000;3000,05",
    "not the capacity's": "Capacity;6,2;kg\nMax = 6,2 kg\nLoad;Reading\n600;600,02\n3000;3000,05",
}


@pytest.mark.parametrize("content", UNITS.values(), ids=UNITS)
def test_a_unit_counts_wherever_it_is_stated(content):
    assert stored(into("balance-sit", "linearity", content), "load", "reading") == IN_GRAMS


def test_the_unit_in_a_head_counts_when_the_column_is_chosen_by_hand():
    preview = into(
        "balance-sit", "linearity", f"Aufgelegt kg;Notiert, kg\n{KG}", {"column.load": "1", "column.reading": "2"}
    )
    assert stored(preview, "load", "reading") == IN_GRAMS


def test_each_quantity_takes_its_own_unit_from_a_title():
    content = "Force unit: N, signal unit: µV/V\nF;X1\n5000;501,1\n10000;1002,1"
    assert stored(into("force-iso-376", "steps", content), "force", "x1") == "5 0.5011 | 10 1.0021"


@pytest.mark.parametrize(
    ("table", "content", "key"),
    [
        ("linearity", f"Linearity (kg)\nLoad;Reading\n{KG}", "unit.load"),
        ("linearity", "Load (g);Unit;Reading (g)\n0,6;kg;600,02", "unit.load"),
        ("linearity", "Load;Reading (x1000 g)\n600;0,60002", "unit.reading"),
        ("linearity", "Load (Pfund);Reading\n1,2;600,02", "unit.load"),
        ("weights", "Marking;Nominal (kg);Conventional mass (kg);U\nA;1;1,0000011;0,5", "unit.U"),
        ("weights", "Marking;Nominal;Correction;U (mg)\nA;1 kg;1,1;0,5", "unit.conventional_mass"),
    ],
    ids=range(6),
)
def test_a_unit_that_stays_open_is_asked_about(table, content, key):
    assert key in asked(into("balance-sit", table, content))


@pytest.mark.parametrize(
    "content",
    [
        "Nennwert;Kennzeichnung;Korrektion [mg];U [mg]\n200 g;;+0,12;0,1\n200 g;*;-0,07;0,1\n1 kg;;1,1;0,5",
        "Nominal;Conventional mass;Uncertainty (mg)\n200 g;200,00012;0,1\n200 g*;199,99993;0,1\n1 kg;1,0000011;0,5",
        "Valore nominale;u.m.;Scostamento;u.m.;Incertezza estesa;u.m.\n200;g;0,12;mg;0,1;mg\n200*;g;-0,07;mg;0,1;mg\n"
        "1;kg;1,1;mg;0,5;mg",
    ],
    ids=range(3),
)
def test_weights_as_their_certificates_print_them(content):
    assert stored(into("balance-sit", "weights", content), "nominal", "conventional_mass", "U") == (
        "200 200.00012 0.0001 | 200 199.99993 0.0001 | 1000 1000.0011 0.0005"
    )


def test_a_weight_that_is_the_sum_of_those_before_it_is_a_weight():
    content = "Marking,Nominal\na,100\nb,200\nc,200\nd,500\nTotal,1000"
    assert stored(into("balance-sit", "weights", content), "nominal") == "100 | 200 | 200 | 500"


def test_certified_values_under_an_unknown_head_are_asked_about():
    preview = into("balance-sit", "weights", "Marking;Nominal;Ermittelt;Dichte\nA;200;200,00012;7950")
    assert {question.key: list(question.options) for question in preview.questions}["column.conventional_mass"] == [
        "3",
        "none",
    ]


PLAN = [{"load": "600"}, {"load": "3000"}, {"load": "6000"}]


@pytest.mark.parametrize("loads", [(6000, 600, 3000), (6, 0.6, 3), (5000, 500, 2500)])
def test_an_unknown_column_that_could_be_the_load_is_asked_about(loads):
    rows = zip(loads, ("5999.97", "600.02", "3000.05"), strict=True)
    content = "Aufgelegt,Reading\n" + "".join(f"{load},{reading}\n" for load, reading in rows)
    assert asked(into("balance-sit", "linearity", content, sheet=PLAN)) == ["column.load"]


@pytest.mark.parametrize(
    "beside",
    ["Aufgelegt 600 3000 6000", "Lfd 1 2 3", "Zeit 10 20 30", "Temp 20.1 20.2 20.3", "Qx 0.02 0.05 -0.03", "Wer A B A"],
)
def test_a_column_that_cannot_move_a_reading_is_no_question(beside):
    rows = zip(beside.split(), ("Reading", "600.02", "3000.05", "5999.97"), strict=True)
    preview = into("balance-sit", "linearity", "".join(f"{a},{b}\n" for a, b in rows), sheet=PLAN)
    assert stored(preview, "reading") == "600.02 | 3000.05 | 5999.97"


def test_bare_readings_in_another_order_go_to_the_loads_of_their_size():
    preview = into("balance-sit", "linearity", "Reading\n5999.97\n3000.05\n600.02", sheet=PLAN)
    assert stored(preview, "load", "reading") == "6000 5999.97 | 3000 3000.05 | 600 600.02"


def test_specimens_go_by_their_numbers_and_others_by_their_order():
    sheet = [{"id": "1"}, {"id": "2"}]
    assert stored(into("proof-strength", "specimens", "Specimen,Force\n2,21800\n1,21400", sheet=sheet), "id") == "2 | 1"
    assert stored(into("proof-strength", "specimens", "Specimen,Force\nQ,21800\nR,21400", sheet=sheet), "id") == "- | -"


def test_a_named_row_below_numbered_ones_is_asked_about():
    assert asked(into("proof-strength", "diameters", f"Nr.;Durchmesser\n{DIAMETERS}Zeichnung;8,00")) == ["last_row"]


def test_positions_in_another_order_under_an_unknown_head_are_asked_about():
    sheet = [{"position": str(number)} for number in (1, 2, 3)]
    preview = into("balance-sit", "eccentricity", "Feld;Anzeige\n1;2000,01\n3;2000,02\n2;2000,03", sheet=sheet)
    assert asked(preview) == ["column.position"]


DIAMETERS = "1;8,01\n2;8,04\n3;7,99\n"


@pytest.mark.parametrize(
    "statistics",
    [
        "Media;8,01\nScarto tipo;0,03",
        "x̄;8,013\ns;0,025\nn;3",
        "Ortalama;8,013\nSapma;0,025",
        ";8,0133\n;0,0252",
        "Min;7,99\nMax;8,04\nSpannweite;0,05",
        "\nØ;8,01",
        "Toleranz;0,05",
    ],
    ids=range(7),
)
def test_statistics_are_known_by_name_or_by_arithmetic(statistics):
    preview = into("proof-strength", "diameters", f"Nr.;Durchmesser\n{DIAMETERS}{statistics}")
    assert stored(preview, "diameter") == "8.01 | 8.04 | 7.99"
    assert {lines.reason for lines in preview.left_out} == {"A summary of the rows above."}


def test_a_formula_s_mean_without_any_label():
    content = workbook(a=[["Diameter"], [8.01], [8.04], [7.99], [24.04 / 3]])
    assert stored(into("proof-strength", "diameters", content), "diameter") == "8.01 | 8.04 | 7.99"


@pytest.mark.parametrize("last", ["8,013", "8,01\n0,03", "\n8,01"])
def test_a_row_that_may_be_a_statistic_is_asked_about(last):
    preview = into("proof-strength", "diameters", f"Durchmesser\n8,01\n8,04\n7,99\n{last}")
    (question,) = preview.questions
    answer = {question.key: list(question.options)[1]}
    content = f"Durchmesser\n8,01\n8,04\n7,99\n{last}"
    assert stored(into("proof-strength", "diameters", content, answer), "diameter") == "8.01 | 8.04 | 7.99"


@pytest.mark.parametrize(
    "readings", ["100.02 100.04 100.03", "100.00 200.00 300.00 200.00 100.00", "0.00 100.01 0.01 100.02 0.01"]
)
def test_a_reading_that_equals_a_statistic_by_chance_is_a_reading(readings):
    preview = into("balance-sit", "linearity", "Reading\n" + readings.replace(" ", "\n"), sheet=PLAN * 2)
    assert [row["reading"] for row in preview.confirmed().cells()] == readings.split()


def test_specimens_with_statistics_in_a_table_below():
    content = "Probenkennung;Fp0.2\n;kN\nP-1;21,4\nP-2;21,8\n\nSerie;Fp0.2\nn = 2;kN\nx;21,6\ns;0,28\nν;1,31"
    assert stored(into("proof-strength", "specimens", content), "id", "force") == "P-1 21400 | P-2 21800"


def recording(heads, units, *kinds):
    """A specimen that yields, on a machine that stretches too."""
    strain = np.linspace(0, 1, 40)
    force = np.minimum(strain * 50, 20 + strain)
    travel = strain / 2 + force / 40
    columns = {"t": strain * 9, "F": force, "%": strain, "mm": strain / 2, "c": travel, "c%": travel / 0.6}
    rows = zip(*(columns[kind] for kind in kinds), strict=True)
    return "\n".join([heads, units, *(",".join(f"{value:.5f}" for value in row) for row in rows)])


@pytest.mark.parametrize(
    ("heads", "units", "kinds", "last"),
    [
        ("Displacement,Force,Extensometer", "mm,kN,mm", "c F mm", "- 0.5"),
        ("Extension,Load,Extensometer 1", "mm,kN,%", "c F %", "1 -"),
        ("Temps,Traverse absolue,Force standard,Course standard", "s,mm,kN,mm", "t c F mm", "- 0.5"),
        ("Traversenweg,Standardkraft,Dehnung", "mm,kN,mm", "c F mm", "- 0.5"),
        ("Standard travel,Standard force,Grip to grip separation,Nominal strain", "mm,kN,mm,%", "mm F c c%", "- 0.5"),
        ("Displacement,Force,Tensile strain,Estensimetro", "mm,kN,%,mm", "c F c% mm", "- 0.5"),
    ],
    ids=range(6),
)
def test_the_extensometer_is_taken_and_not_the_crosshead(heads, units, kinds, last):
    preview = into("proof-strength", "curve", recording(heads, units, *kinds.split()))
    assert stored(preview, "force", "strain", "extension", "measured_by").endswith(f"| 21000 {last} -")


def test_the_crosshead_alone_is_a_warning_that_reaches_the_results():
    preview = into("proof-strength", "curve", recording("Crosshead,Force", "mm,kN", "c", "F"))
    assert any("crosshead" in remark for remark in preview.remarks())
    parameters = {"gauge_length": "50", "known_sd": "50", "u_force_correction": "9"}
    parameters |= {"u_strain_correction": "0.004", "u_diameter_correction": "0.01", "shape": "round"}
    tables = {"diameters": [{"diameter": "8.01"}, {"diameter": "8.02"}], "curve": preview.confirmed().cells()}
    outcome = evaluate({"procedure": "proof-strength", "parameters": parameters, "tables": tables})
    assert any("crosshead" in warning for warning in outcome.warnings)


@pytest.mark.parametrize("travel", ["Crosshead", "Extension"])
def test_an_unknown_channel_beside_what_may_be_the_crosshead_is_asked_about(travel):
    preview = into("proof-strength", "curve", recording(f"{travel},Force,Kanal 3", "mm,kN,mm", "c", "F", "mm"))
    assert asked(preview) == ["column.extension"]


def test_a_curve_is_not_so_many_specimens():
    assert asked(into("proof-strength", "specimens", recording("Extension,Force", "mm,kN", "mm", "F"))) == ["range"]


def test_a_gauge_length_in_the_file_is_held_against_the_sheet_s():
    content = '"Gage length, standard travel",30,"mm"\n' + recording(
        "Standard travel,Standard force", "mm,kN", "mm", "F"
    )
    assert any("30 mm" in remark and "50 mm" in remark for remark in into("proof-strength", "curve", content).remarks())


MOMENTS = [{"moment": "start"}, {"moment": "end"}]
AMBIENT = ("moment", "temperature", "humidity", "pressure")


@pytest.mark.parametrize(
    "content",
    [
        "Gerät: Nr. 4;;;\nBeginn: 09:00;;Minimum;Maximum\n\n"
        "id;Uhrzeit;Lufttemperatur[°C];Rel. Feuchtigkeit[%rF];P [mbar]\n"
        "1;09:00;20,1;44;990\n2;10:00;20,5;46;991",
        'Time,"Ch1, °F (probe A)",Ch2 (%RH),Dew point (°C),Baro (kPa)\n10:00 AM,68.9,46,8.1,99.1\n'
        "9:00 AM,68.18,44,8,99",
        ";Inizio;Fine\nTemperatura [°C];20,1;20,5\nUmidità relativa [%];44;46\nPressione [hPa];990;991",
        "Zeitpunkt;T °C;rF %;p hPa\nvorher;20,1;44;990\nnachher;20,5;46;991",
    ],
    ids=range(4),
)
def test_ambient_conditions(content):
    preview = into("balance-sit", "ambient", content, sheet=MOMENTS)
    assert stored(preview, *AMBIENT) == "start 20.1 44 990 | end 20.5 46 991"


def test_an_unknown_column_that_could_be_the_humidity_is_asked_about():
    assert asked(into("balance-sit", "ambient", "Temperature;Kanal 2;Akku\n20,1;44;3,6")) == ["column.humidity"]


def log():
    """Three days, every ten minutes: 20 °C and a hundredth for each sample of the day, with a peak at 10:00."""
    lines = ["Date;Time;Temperature;Humidity"]
    for day in (3, 4, 5):
        for step in range(144):
            temperature = 23 + day if step == 60 else 20 + step / 100
            lines.append(f"0{day}/02/2026;{step // 6:02}:{step % 6}0;{temperature:.2f};{40 + day}")
    return "\n".join(lines)


def test_of_a_log_the_first_the_last_and_the_extremes_within_the_calibration_are_kept():
    expected = "start 20.54 44 - | during 27 44 - | end 20.66 44 -"
    day = date(2026, 2, 4)
    assert asked(into("balance-sit", "ambient", log(), sheet=MOMENTS, day=day)) == ["period"]
    assert stored(into("balance-sit", "ambient", log(), {"period": "9:00-11:00"}, day=day), *AMBIENT) == expected
    assert stored(into("balance-sit", "ambient", log(), {"period": "2026-02-04 09:00-11:00"}), *AMBIENT) == expected
    period = (datetime.fromisoformat("2026-02-04T08:55"), datetime.fromisoformat("2026-02-04T11:04"))
    assert stored(into("balance-sit", "ambient", log(), sheet=MOMENTS, day=day, period=period), *AMBIENT) == expected
