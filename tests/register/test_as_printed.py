"""Certificates and lists as laboratories print them: in files, in the form and pasted."""

from datetime import date
from decimal import Decimal

import pytest
from django.core.files.uploadedfile import SimpleUploadedFile
from django.urls import reverse

from instruments.importing.register.wording import method_named, read_interval
from instruments.models import Instrument, Standard
from instruments.register.pasting import pasted_rows
from instruments.register.services import register
from tests.importing.test_pages import imported, upload
from tests.support.importing import rows_of
from tests.support.pages import text
from uncertainty.errors import InputError
from uncertainty.procedures.shared.weighing.weights import WEIGHTS

PARTICULARS = {"number": "K-7", "issuer": "Mass laboratory", "calibrated_on": "2026-02-01", "valid_until": "2028-02-01"}
SET = "Bezeichnung;Seriennummer;Kalibrierschein;Labor;Kalibrierdatum;gültig bis;{}\nSatz;7;K-7;L;2026-02-01;02/2028;{}"


@pytest.fixture
def client(client_of, technician):
    return client_of(technician)


@pytest.fixture
def weight_set(technician):
    return register(technician, Standard(name="Set", serial_number="7", unit="g"))


def figures(rows, *names):
    return [tuple(row.get(name, "") if name == "id" else Decimal(row[name]) for name in names) for row in rows]


def exactly(*rows):
    return [tuple(cell if place == 0 else Decimal(cell) for place, cell in enumerate(row)) for row in rows]


def stored(standard):
    return figures(standard.certificates.get().values, "id", "nominal", "value", "U")


def as_set(heads, *rows):
    return SET.format(heads, "\n;;;;;;".join(rows))


TWINS = exactly(("", "200", "200.00012", "0.0001"), ("200 g*", "200", "199.99993", "0.0001"))


@pytest.mark.parametrize(
    "content",
    [
        as_set("Nennwert;Istwert;U", "200 g;200 g + 0,12 mg;± 0,10 mg", "200 g*;200 g − 0,07 mg;± 0,10 mg"),
        as_set("Nennwert;Kennzeichnung;Korrektion [mg];U [mg]", "200 g;ohne;+0,12;0,10", "200 g;*;-0,07;0,10"),
        as_set("Nennwert;Istwert;U", "200 g;+0,12 mg;0,5 ppm", "200 g *;-0,07 mg;0,00005 %"),
        as_set("Nennwert [g];Istwert [g];Abweichung [mg];U [mg]", "200;200,00012;0,12;0,1", "200*;199,99993;-0,07;0,1"),
    ],
)
def test_a_file_of_weights(client, content):
    imported(client, reverse("register-import", args=["standards"]), content)
    standard = Standard.objects.get()
    assert (stored(standard), standard.certificates.get().valid_until) == (TWINS, date(2028, 2, 29))


@pytest.mark.parametrize(
    ("content", "words"),
    [
        (as_set("Nennwert;Istwert", "200 g;0,12 mg"), "far from the nominal value"),
        (as_set("Nennwert;Istwert;Abweichung", "200 g;200,00012 g;0,21 mg"), "not the difference"),
        (as_set("Nennwert;Einheit;relative uncertainty", "200;kN;0,01"), "does not give the unit"),
    ],
)
def test_a_file_that_cannot_be_right_is_stopped(client, content, words):
    assert words in text(client.get(upload(client, reverse("register-import", args=["standards"]), content)))


def send(client, standard, *rows, **more):
    names = ("id", "nominal", "value", "U")
    cells = {f"value{n}-{name}": cell for n, row in enumerate(rows) for name, cell in zip(names, row, strict=True)}
    return client.post(reverse("standard-certificate-new", args=[standard.pk]), PARTICULARS | cells | more)


def test_the_form(client, weight_set):
    send(client, weight_set, ("", "200 g", "+0.12 mg", "0.00005 %"), ("*", "200 g", "200 g - 0.07 mg", "± 0.1 mg"))
    assert stored(weight_set) == TWINS


@pytest.mark.parametrize(("value", "words"), [("+0.1", "give its unit"), ("0.1 mg", "far from"), ("2 N", "converted")])
def test_the_form_refuses_with_the_cause(client, weight_set, value, words):
    assert words in text(send(client, weight_set, ("", "200", value, "")))
    assert not weight_set.certificates.exists()


@pytest.mark.parametrize(
    "block",
    [
        "200 g\t200 g + 0,12 mg\t0,10 mg\r\n200 g*\t200 g - 0,07 mg\t0,10 mg\r\n",
        "200 g 200 g + 0,12 mg ± 0,10 mg\n200 g * 200 g − 0,07 mg ± 0,10 mg",
        "200 g +0,12 mg 0,10 mg 2\n200 g* -0,07 mg 0,10 mg 2",
        "200 g\t\t200,00012 g\t0,1 mg\n200 g\t*\t199,99993 g\t0,1 mg",
        "Nominal value (g);Marking;Correction (mg);U (mg)\n200;;0.12;0.1\n200;*;-0.07;0.1",
    ],
)
def test_a_pasted_block_is_shown_before_it_is_saved(client, weight_set, block):
    form = send(client, weight_set, ("old", "5", "", ""), block=block).context["form"]
    assert (form.block_error, weight_set.certificates.exists()) == ("", False)
    client.post(reverse("standard-certificate-new", args=[weight_set.pk]), form.data.dict() | {"block": ""})
    assert stored(weight_set) == TWINS


def test_pasted_columns_go_where_they_are_put():
    assert pasted_rows("0,05 mg\n0,10 mg", 3) == [{"U": "0.05 mg"}, {"U": "0.10 mg"}]
    assert pasted_rows("1\t100\t100.0002\t0.00005") == [
        {"id": "1", "nominal": "100", "value": "100.0002", "U": "0.00005"}
    ]
    with pytest.raises(InputError, match="ambiguous"):
        pasted_rows("1.000 g\t1.000 g")


def test_in_the_browser_a_block_fills_the_rows(open_page, technician, weight_set):
    page = open_page(technician, reverse("standard-certificate-new", args=[weight_set.pk]))
    page.set_input_files("[name=upload]", {"name": "k.pdf", "mimeType": "application/pdf", "buffer": b"%PDF-1.4"})
    paste = """(cell, text) => {
        const clipboardData = new DataTransfer();
        clipboardData.setData("text/plain", text);
        cell.dispatchEvent(new ClipboardEvent("paste", { clipboardData, bubbles: true, cancelable: true }));
    }"""
    page.locator("[name=value0-nominal]").evaluate(paste, "200 g\t+0,12 mg\n200 g*\t-0,07 mg\n")
    page.wait_for_selector("[name=value1-nominal][value='200 g*']")
    page.locator("[name=value0-U]").evaluate(paste, "0,10 mg\n0,10 mg\n")
    page.wait_for_selector("[name=value1-U][value='0.10 mg']")
    for name, value in PARTICULARS.items():
        page.fill(f"[name={name}]", value)
    with page.expect_navigation():
        page.get_by_role("button", name="Save").click()
    assert (stored(weight_set), weight_set.certificates.get().file.name) == (TWINS, "k.pdf")


def quantity(kind, value, unit, U=""):
    expanded = U and f"<si:uncertainty>{U}</si:uncertainty><si:coverageFactor>2</si:coverageFactor>"
    real = f"<si:value>{value}</si:value><si:unit>{unit}</si:unit><si:expandedUnc>{expanded}</si:expandedUnc>"
    return f'<quantity refType="basic_{kind}"><si:real>{real}</si:real></quantity>'


def dcc(*measurements):
    """Each measurement is its quantities by the refType of their result."""
    results = "".join(
        "<measurementResult><results>"
        + "".join(f'<result refType="{kind}"><data>{data}</data></result>' for kind, data in one.items())
        + "</results></measurementResult>"
        for one in measurements
    )
    return f"""<?xml version="1.0"?><digitalCalibrationCertificate xmlns="https://ptb.de/dcc" xmlns:si="https://ptb.de/si">
    <administrativeData><coreData><uniqueIdentifier>K-9</uniqueIdentifier>
    <beginPerformanceDate>2026-02-03</beginPerformanceDate></coreData>
    <items><name><content>Whole set</content></name><identifications><identification refType="basic_serialNo">
    <issuer>other</issuer><value>0044</value></identification></identifications>
    <item><name><content>First piece</content></name></item></items>
    <calibrationLaboratory><contact><name><content>Other laboratory</content></name></contact></calibrationLaboratory>
    </administrativeData><measurementResults>{results}</measurementResults></digitalCalibrationCertificate>"""


def weight(nominal, mass, conventional, U, unit):
    named = quantity("nominalValue", nominal, unit)
    return {
        "mass_mass": named + quantity("measuredValue", mass, unit, U),
        "mass_conventionalMass": named + quantity("measuredValue", conventional, unit, U),
    }


SET_DCC = dcc(
    weight("500", "500.09", "500.004", "0.008", r"\milli\gram"),
    weight("2", "2.000009", "2.000001", "0.000001", r"\kilogram"),
    weight("2", "2.000007", "1.999998", "0.000001", r"\kilogram"),
)
SET_ROWS = exactly(
    ("500 mg", "0.5", "0.500004", "0.000008"),
    ("2 kg", "2000", "2000.001", "0.001"),
    ("2 kg*", "2000", "1999.998", "0.001"),
)


@pytest.mark.parametrize(
    ("content", "unit", "rows"),
    [
        (SET_DCC, "g", SET_ROWS),
        (  # it shows 20.07 °C where it is 20.00 °C
            dcc(
                {
                    "": quantity("referenceValue", "20.00", r"\degreecelsius", "0.01")
                    + quantity("measurementError", "0.07", r"\kelvin", "0.05")
                }
            ),
            "°C",
            exactly(("", "20.07", "20.00", "0.05")),
        ),
        (  # the signal is known to 0.02 %
            dcc(
                {
                    "": quantity("referenceValue", "50", r"\kilo\newton")
                    + quantity("measuredValue", "2", r"\milli\volt", "0.0004")
                }
            ),
            "kN",
            exactly(("", "50", "50", "0.01")),
        ),
    ],
    ids=["weights", "thermometer", "transducer"],
)
def test_another_laboratorys_dcc_becomes_a_standard(client, content, unit, rows):
    imported(client, reverse("register-import", args=["standards"]), content, "&constant.valid_until=2028-02-03")
    standard = Standard.objects.get(name="Whole set", serial_number="0044", unit=unit)
    assert standard.certificates.get(number="K-9", issuer="Other laboratory", calibrated_on=date(2026, 2, 3))
    assert stored(standard) == rows


def test_a_dcc_fills_a_sheets_weights_and_the_form(client, weight_set):
    rows = rows_of(SET_DCC, WEIGHTS, parameters={"unit": "g"})
    assert figures(rows, "id", "nominal", "conventional_mass", "U") == SET_ROWS
    url = reverse("standard-certificate-new", args=[weight_set.pk])
    form = client.post(url, {"fill": "", "upload": SimpleUploadedFile("k.xml", SET_DCC.encode())}).context["form"]
    filled = {name: cell for name, cell in form.data.items() if name != "fill"}
    client.post(url, filled | {"valid_until": "2028-02-03"})
    assert (stored(weight_set), weight_set.certificates.get().number) == (SET_ROWS, "K-9")


@pytest.mark.parametrize(
    ("written", "head", "months"),
    [
        ("12 Monate", "", "12"),
        ("2 Jahre", "Intervall (Monate)", "24"),
        ("1,5 anni", "", "18"),
        ("annuale", "", "12"),
        ("Halbjährlich", "", "6"),
        ("alle 3 Jahre", "", "36"),
        ("2-jährlich", "", "24"),
        ("ogni anno", "", "12"),
        ("365 gg", "", "12"),
        ("2", "Intervall [a]", "24"),
        ("2", "Periodicità (anni)", "24"),
        ("6", "Intervall", "6"),
        ("–", "", ""),
    ],
)
def test_intervals(written, head, months):
    assert read_interval(written, head) == months


@pytest.mark.parametrize("written", ["10 Tage", "1,5", "biannual", "0", "30 anni", "bei Bedarf"])
def test_what_is_no_whole_number_of_months_is_refused(written):
    with pytest.raises(InputError, match="whole months"):
        read_interval(written)


@pytest.mark.parametrize(
    ("written", "slug"),
    [
        ("DIN EN ISO 376:2011", "force-iso-376"),
        ("iso376", "force-iso-376"),
        ("cg-18", "balance-cg-18"),
        ("EURAMET cg 18 v4.0", "balance-cg-18"),
        ("SIT/Tec-003", "balance-sit"),
        ("SIT/Tec-011/05", "force-machine-sit"),
        ("DKD-R 3-9", "force-dkd-r-3-9"),
        ("calibration-curve", "calibration-curve"),
        ("ISO 3760", ""),
        ("DKD-R 3-3", ""),
        ("ISO 376 / DKD-R 3-9", ""),
    ],
)
def test_methods_by_their_usual_names(written, slug):
    assert method_named(written) == slug


def test_a_list_of_instruments(client):
    content = (
        "Cliente;Strumento;Matricola;Portata;Divisione;Metodo;Periodicità (anni);Data ultima taratura;Data scadenza\n"
        "Prova S.r.l.;Bilancia;01;6 kg;0,1 g;EURAMET cg-18;2;25/03/2026;\n"
        "Prova S.r.l.;Calibro;02;150 mm;10 µm;PT-04;semestrale;25/03/2026;ott 2026\n"
    )
    imported(client, reverse("register-import", args=["instruments"]), content)
    assert list(
        Instrument.objects.order_by("pk").values_list("resolution", "procedure", "interval_months", "due_on")
    ) == [
        ("0.0001", "balance-cg-18", 24, date(2028, 3, 25)),
        ("0.010", "", 6, date(2026, 10, 31)),
    ]
