"""Work instructions, and instruments to use them on."""

from instruments.instructions.services import approve_instruction, save_as_instruction
from instruments.models import Instrument, WorkInstruction
from instruments.register.services import register
from uncertainty.reporting.terms import Specification, Terms

TOLERANCE = Terms(specification=Specification(limits="±50 mg")).to_json()["specification"]


def instruction_from(quality_manager, session, code="PT-01", title="Top-pan balances", **fields):
    draft = save_as_instruction(quality_manager, session, code, title=title, **fields)
    return approve_instruction(quality_manager, draft)


def twin_of(actor, session, **changes):
    """Registers another instrument of the same kind."""
    fields = {name: getattr(session.instrument, name) for name in (*WorkInstruction.ITEM, "customer")}
    return register(actor, Instrument(serial_number=f"T-{Instrument.objects.count()}", **fields | changes))
