"""An amendment starts from the original's content, and takes from today's records only the parts that someone chose."""

from collections.abc import Collection, Sequence
from dataclasses import replace

from certificates.documents.content import Content
from certificates.models import Certificate
from instruments.models import StandardCertificate
from uncertainty.errors import refusal
from uncertainty.text import _, excerpt

# Sessions store these names, so they never change.
PARTS = {
    "customer": _("Customer"),
    "item": _("Item"),
    "standards": _("Standards"),
    "laboratory": _("Laboratory"),
    "scope": _("Scope"),
}
# Of the content, where a part is not just the field of its own name.
_FIELDS = {"laboratory": ["laboratory", "technician", "languages"], "scope": ["terms"]}


def clean_parts(names: Collection[str]) -> list[str]:
    for name in names:
        if name not in PARTS:
            cause = _("“%(text)s” is not one of: %(known)s.", text=excerpt(name), known=", ".join(PARTS))
            raise refusal(cause, column="from_register")
    return [name for name in PARTS if name in names]


def keep_original(
    today: Content, earlier: Certificate, taken: Collection[str], used: Sequence[StandardCertificate]
) -> Content:
    """`today` with the original's parts, except those `taken`. `used` are the certificates behind `today.standards`."""
    original = earlier.content
    # A standard that was chosen for the amendment alone can only be printed as it is registered.
    printed = dict(zip(earlier.session.certificates_used, original.standards, strict=True))
    designations = {one.instruction and one.instruction.designation for one in (today, original)}
    kept = replace(
        today,
        instruction=original.instruction if len(designations) == 1 else today.instruction,
        customer=original.customer,
        item=replace(original.item, condition=today.item.condition),
        standards=tuple(printed.get(one, registered) for one, registered in zip(used, today.standards, strict=True)),
        laboratory=original.laboratory,
        languages=original.languages,
        terms=replace(today.terms, scope=original.terms.scope),
        technician=original.technician,
    )
    fields = [name for part in taken for name in _FIELDS.get(part, [part])]
    return replace(kept, **{name: getattr(today, name) for name in fields})
