from decimal import Decimal

import pytest

from tests.support.importing import CURVE, DRIFTING_STREAM, PLATFORM_STREAM, preview_of, rows_of, streamed
from uncertainty.errors import InputError
from uncertainty.procedures.base.bench import CERTIFIED_VALUES


def readings(content, **answers):
    return [row["reading"] for row in rows_of(content, answers=answers, laid_out=True)]


def test_each_print_of_a_balance_is_a_reading_even_if_it_repeats():
    content = streamed(("     N      10.0002 g   ", 1), ("S D      10.0005 g", 1), ("     N      10.0001 g   ", 6))
    assert readings(content) == ["10.0002", *["10.0001"] * 6]
    assert [(str(lines), lines.reason) for lines in preview_of(content, laid_out=True).left_out] == [("2", "Unstable.")]


def test_a_print_of_gross_tare_and_net_is_one_reading():
    assert readings("G   30.50 g\nT   10.00 g\nN   20.50 g\n" * 2) == ["20.50", "20.50"]


def test_a_stream_is_asked_about_and_gives_one_reading_for_each_load():
    with pytest.raises(InputError, match="stream=settled"):
        readings(PLATFORM_STREAM)
    assert readings(PLATFORM_STREAM, stream="settled") == ["-2150", "0", "500"]
    assert readings(DRIFTING_STREAM, stream="settled") == ["12.0"]


def test_lines_that_a_capture_cut_off_are_no_readings():
    assert readings(PLATFORM_STREAM, stream="all") == ["-2150"] * 40 + ["0"] * 20 + ["500"] * 40


def test_bluehill_with_results_above_the_curve():
    content = (
        "Results Table 1\r\n,Maximum Force,Modulus\r\n,(N),(MPa)\r\n"
        '"1","412.50","-----"\r\n\r\n1,Time,Displacement,Force\r\n,(s),(mm),(kN)\r\n'
        '"","0.0000","0.0000","0.0007"\r\n"","0.0200","-----","0.4125"\r\n\r\n'
    )
    assert rows_of(content, CURVE) == [
        {"time": "0.0000", "force": "0.7", "extension": "0.0000"},
        {"time": "0.0200", "force": "412.5"},
    ]


def test_bluehill_in_pounds_and_inches():
    content = 'Specimen : Label,"a"\nMaximum Load : Load,"20.0",lbf\n\n'
    content += 'Time,Extension,Load\n(s),(in),(lbf)\n"0.1","0.50","20.0"\n'
    (row,) = rows_of(content, CURVE)
    assert Decimal(row["force"]) == 20 * Decimal("0.45359237") * Decimal("9.80665")
    assert row["extension"] == "12.700"


def test_testxpert_gives_no_units_so_they_are_asked_for():
    content = (
        "$C:\\data\\serie.zs2$\nPrüfer          AB$\nVorkraft        0,5 N$\n$$\n"
        "    Verformung;   Standardkraft\n  0,000000e+00;  1,250000e-01\n  2,500000e-05;  1,500000e+00\n"
    ).encode("cp1252")
    assert {asked.key for asked in preview_of(content, CURVE).questions} == {"unit.force", "unit.extension"}
    assert rows_of(content, CURVE, {"unit.force": "kN", "unit.extension": "mm"}) == [
        {"force": "125.0000", "extension": "0.000000e+00"},
        {"force": "1500.000", "extension": "2.500000e-05"},
    ]


def labview(header, *segments):
    lines = ["LabVIEW Measurement|", "Separator|Tab", *header, "***End_of_Header***|", "|"]
    for unit, start, step, heads, *rows in segments:
        lines += [f"Y_Unit_Label|{unit}", "X_Dimension|Time|Time", f"X0|{start}", f"Delta_X|{step}"]
        lines += ["***End_of_Header***||", heads, *rows, ""]
    return "\n".join(lines).replace("|", "\t").encode("latin-1")


def test_labview_with_a_declared_comma_and_no_time_column():
    segments = [
        ("Newtons|°C", start, "2,5E-1", "X_Value|Force (cell 2)|Air|Comment", "|1,250|20,1", "|1,500|20,1|déjà vu")
        for start in ("0,0E+0", "1,0E+1")
    ]
    rows = rows_of(labview(["Decimal_Separator|,", "X_Columns|No"], *segments), CURVE)
    assert [(Decimal(row["time"]), row["force"]) for row in rows] == [
        (0, "1.250"),
        (0.25, "1.500"),
        (10, "1.250"),
        (10.25, "1.500"),
    ]


def test_labview_with_a_time_column_for_each_channel():
    segment = ("Volts||kN|", "0.0E+0", "0.5", "X_Value|Bridge|X_Value|Cell|Comment", "0.5|0.100|0.5|1.250")
    content = labview(["X_Columns|Multi"], segment)
    assert rows_of(content, CURVE, {"column.force": "Cell"}) == [{"time": "0.5", "force": "1250"}]
    with pytest.raises(InputError, match="is in V, which does not convert to N"):
        rows_of(content, CURVE, {"column.force": "Bridge"})


def test_labview_segments_in_other_units_are_refused():
    segments = [(unit, "0.0", "1.0", "X_Value|Force|Comment", "0.0|1.5") for unit in ("N", "kN")]
    with pytest.raises(InputError, match="units change"):
        rows_of(labview(["X_Columns|One"], *segments), CURVE)


def dcc(*results, prolog=""):
    body = "".join(
        f"<dcc:measurementResult><dcc:results><dcc:result><dcc:data>{data}</dcc:data></dcc:result></dcc:results>"
        "</dcc:measurementResult>"
        for data in results
    )
    return (
        f'<?xml version="1.0"?>{prolog}<dcc:digitalCalibrationCertificate xmlns:dcc="https://ptb.de/dcc" '
        f'xmlns:si="https://ptb.de/si"><dcc:measurementResults>{body}</dcc:measurementResults>'
        "</dcc:digitalCalibrationCertificate>"
    )


def quantity(kind, values, unit, extra="", suffix="XMLList"):
    tag = "si:realListXMLList" if suffix else "si:real"
    return (
        f'<dcc:quantity refType="basic_{kind}"><{tag}><si:value{suffix}>{values}</si:value{suffix}>'
        f"<si:unit{suffix}>{unit}</si:unit{suffix}>{extra}</{tag}></dcc:quantity>"
    )


def test_a_digital_certificate_of_a_thermometer():
    uncertainty = (
        "<si:expandedUncXMLList><si:uncertaintyXMLList>0.05</si:uncertaintyXMLList>"
        "<si:coverageFactorXMLList>2</si:coverageFactorXMLList></si:expandedUncXMLList>"
    )
    lists = quantity("referenceValue", "293.15 373.15", r"\kelvin")
    lists += quantity("measuredValue", "293.20 373.10", r"\kelvin", uncertainty)
    assert rows_of(dcc(f"<dcc:list>{lists}</dcc:list>"), CERTIFIED_VALUES, parameters={"unit": "°C"}) == [
        {"nominal": "20.05", "value": "20.00", "U": "0.05", "k": "2"},  # what it shows, and what that stands for
        {"nominal": "99.95", "value": "100.00", "U": "0.05", "k": "2"},
    ]


def test_a_digital_certificate_with_one_result_for_each_weight():
    pieces = [
        quantity("nominalValue", nominal, r"\kilogram", suffix="")
        + quantity("measuredValue", mass, r"\milli\gram", suffix="")
        for nominal, mass in (("0.001", "1000.02"), ("0.002", "1999.97"))
    ]
    assert rows_of(dcc(*pieces), CERTIFIED_VALUES, parameters={"unit": "g"}) == [
        {"id": "1 g", "nominal": "1", "value": "1.00002"},
        {"id": "2 g", "nominal": "2", "value": "1.99997"},
    ]


def test_xml_that_declares_entities_is_refused():
    content = dcc(quantity("nominalValue", "&a;", r"\gram"), prolog='<!DOCTYPE x [<!ENTITY a "1">]>')
    with pytest.raises(InputError, match="DOCTYPE"):
        rows_of(content, CERTIFIED_VALUES)
