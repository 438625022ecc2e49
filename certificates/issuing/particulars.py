"""What a certificate prints besides readings and results, as labelled texts in the active language."""

import hashlib
import re
from collections.abc import Iterator
from dataclasses import dataclass
from decimal import Decimal

from certificates.documents.content import Content, Issuer, StandardUsed
from laboratory.changes.snapshots import with_plain_newlines
from uncertainty.presentation.wording import joined, local_digits, number_text, words
from uncertainty.reporting.terms import JUDGED, RULES, ScopeLine, Specification
from uncertainty.text import Text, _

# XML 1.0 (2.2) has no place for these, so neither has a DCC or a PDF's metadata.
UNPRINTABLE = re.compile("[\x00-\x08\x0b\x0c\x0e-\x1f\ud800-\udfff\ufffe\uffff]")
_LANGUAGES = {
    "both": _("the format's language and English"),
    "local": _("the format's language alone"),
    "english": _("English alone"),
}


@dataclass(frozen=True)
class Particular:
    part: Text
    label: Text
    value: str  # blank if it is not given


def _picture(content: bytes) -> str:
    return f"SHA-256 {hashlib.sha256(content).hexdigest()[:8]}" if content else ""


def _laboratory(issuer: Issuer) -> dict[Text, object]:
    return {
        _("Name"): issuer.name,
        _("Address"): issuer.address,
        _("Country"): issuer.country,
        _("E-mail"): issuer.email,
        _("Telephone"): issuer.phone,
        _("Head of the laboratory"): issuer.head,
        _("Logo"): _picture(issuer.logo),
        _("Accreditation"): f"{issuer.accreditation_body} {issuer.accreditation_number}".strip(),
        _("Accreditation mark"): _picture(issuer.mark),
        _("Statement on accreditation"): "\n".join(filter(None, issuer.accreditation_statement.values())),
        _("Further statement"): "\n".join(filter(None, issuer.statement.values())),
    }


def _standard(used: StandardUsed) -> str:
    certificate = f"{used.issued_by} {used.certificate_number}".strip()
    return f"{used.name} · {used.serial_number} · {certificate} · {words(_('Valid until'))} {used.valid_until}"


def _scope_line(line: ScopeLine) -> str:
    parts = ((line.absolute, line.unit), (line.relative.scaleb(2), "%"))
    cmc = " + ".join(f"{number_text(amount)} {unit}" for amount, unit in parts if amount)
    return f"{number_text(line.lowest)} … {number_text(line.highest)} {line.unit}, CMC {cmc}"


def _tolerance(given: Specification) -> dict[Text, object]:
    return {
        _("Tolerance"): local_digits(given.written),
        _("Name of the specification"): given.name,
        _("Decision rule"): words(RULES[given.rule]),
        _("Guard band, as a multiple of U"): given.rule != "simple" and number_text(given.guard_factor),
        _("Where a result is a mean, judge"): words(JUDGED[given.judged]),
        _("Table"): given.statement is not None and given.statement + 1,
    }


def _parts(content: Content) -> dict[Text, dict[Text, object]]:
    customer, item, terms, used = content.customer, content.item, content.terms, content.instruction
    return {
        _("Customer"): {
            _("Name"): customer.name,
            _("Address"): customer.address,
            _("Country"): customer.country,
        },
        _("Order"): {
            _("Order"): content.order,
            _("Date of order"): content.ordered_on,
            _("Receiver"): content.receiver,
        },
        _("Item"): {
            _("Description"): item.name,
            _("Manufacturer"): item.manufacturer,
            _("Model"): item.model,
            _("Serial number"): item.serial_number,
            _("Customer's identification"): item.customer_id,
        },
        _("Conditions of measurement"): {
            _("Work instruction"): used and f"{used.name}, {words(used.approval)}",
            _("Place of measurement"): content.place or words(_("at the laboratory")),
            _("Condition of the item"): item.condition,
            _("Technician"): content.technician,
        },
        _("Dates"): {
            _("Date of receipt"): content.received_on,
            _("Measured on"): " – ".join(str(day) for day in (content.measured_on, content.measured_until) if day),
            _("Next calibration, as agreed with the customer"): content.due_on,
        },
        _("Standards"): {
            joined(" ", _("Reference standard"), Decimal(position)): _standard(standard)
            for position, standard in enumerate(content.standards, 1)
        },
        _("Tolerance"): _tolerance(terms.specification) if terms.specification else {},
        _("Scope"): {
            _("Scope"): terms.scope is not None and ("\n".join(map(_scope_line, terms.scope)) or words(_("none")))
        },
        _("Remarks"): {
            _("Deviations from the method"): content.deviations,
            _("Data supplied by the customer"): content.customer_data,
            _("Remarks"): content.remarks,
        },
        _("Format"): {_("Format"): content.format.upper(), _("Languages"): words(_LANGUAGES[content.languages])},
        _("Laboratory"): _laboratory(content.laboratory),
    }


def particulars(content: Content) -> Iterator[Particular]:
    for part, values in _parts(content).items():
        for label, value in values.items():
            yield Particular(part, label, with_plain_newlines(str(value or "")))
