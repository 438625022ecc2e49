"""Certificate contents for tests of the documents, and what a PDF says."""

import io
from dataclasses import replace
from datetime import date, datetime
from zoneinfo import ZoneInfo

from PIL import Image, ImageDraw
from pypdf import PdfReader

from certificates.documents.content import Approval, CalibratedItem, Content, Issuer, Measurement, Party, StandardUsed
from uncertainty.procedures import evaluate
from uncertainty.procedures.examples import all_examples

DEMOS = {
    example.document["procedure"]: example.document
    | {"tables": example.document["tables"] | {"ambient": example.demo["ambient"]}}
    for example in all_examples().values()
    if example.demo
}


def gauge(*points, u="1", unit="mm", kind="value"):
    """A calibration whose results are the given (reference, value) pairs, each with the standard uncertainty u."""
    rows = [
        {"point": str(position), "name": name, "value": str(number), "unit": unit}
        for position, pair in enumerate(points, 1)
        for name, number in zip(("R", "I"), pair, strict=True)
    ]
    tables = {
        "outputs": [{"name": "Y", "expression": "I + d + 0*R", "unit": unit, "kind": kind}],
        "inputs": [{"name": "d", "value": "0", "unit": unit, "u": u}],
        "points": rows,
    }
    return {"procedure": "budget", "parameters": {"at": "R"}, "tables": tables}


def picture(colour):
    image = Image.new("RGB", (300, 160), "white")
    ImageDraw.Draw(image).ellipse((10, 10, 290, 150), outline=colour, width=14)
    file = io.BytesIO()
    image.save(file, "PNG")
    return file.getvalue()


def measured(document):
    return Measurement(document=document, results=evaluate(document).results)


def issued(document, **changes):
    content = Content(
        number="2026-0042",
        laboratory=Issuer(
            name="Laboratorio Metrologico Esempio S.r.l.",
            address="Via delle Misure 12\n10135 Torino",
            country="IT",
            email="lab@example.org",
            phone="+39 011 000000",
            logo=picture("navy"),
            mark=picture("gray"),
            accreditation_body="Example Accreditation",
            accreditation_number="LAT 999",
        ),
        customer=Party(name="Officine Campione S.p.A.", address="Corso Prova 7\n20100 Milano", country="IT"),
        order="PO-7731",
        ordered_on=date(2026, 3, 2),
        item=CalibratedItem(name="Strumento", manufacturer="Exempla", model="X 4000", serial_number="B-118204"),
        record="S-17",
        received_on=date(2026, 3, 9),
        measured_on=date(2026, 3, 10),
        issued_on=date(2026, 3, 12),
        standards=(
            StandardUsed(
                name="Pesiera E2",
                serial_number="W-204",
                certificate_number="25-0911",
                issued_by="Istituto Campione",
                valid_until=date(2027, 9, 1),
            ),
        ),
        measurement=measured(document),
        technician="Tecla Tecnica",
        approval=Approval(name="Quirino Qualità", at=datetime(2026, 3, 12, 9, 30, tzinfo=ZoneInfo("Europe/Rome"))),
        verification_url="https://lab.example.org/verify/Zk3v9QeT1xYb7LwA0pHn4g/",
    )
    return replace(content, **changes)


def pages(pdf):
    """The text of each page, with single spaces."""
    return [" ".join(page.extract_text().split()) for page in PdfReader(io.BytesIO(pdf)).pages]


def attachments(pdf):
    return {name: files[0] for name, files in PdfReader(io.BytesIO(pdf)).attachments.items()}
