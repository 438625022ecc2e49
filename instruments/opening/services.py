"""Each opens a laid-out draft that lacks only its readings, with the standards' certificates of the day.

`details` are those of `CalibrationSession.DETAILS`, or the `specification`, and win over what is copied.
"""

from copy import deepcopy
from typing import Any

from django.db import transaction
from django.utils.translation import gettext

from instruments.instructions.contents import has_own_rows, plan_for
from instruments.instructions.services import check_followable
from instruments.models import CalibrationSession, Instrument, WorkInstruction
from instruments.planning.plans import customer_id_of, fitted_to, for_another_site, plan_of
from instruments.planning.services import calibrate_again, open_session
from laboratory.errors import WrongState
from laboratory.models import User
from laboratory.rights import Right, require
from uncertainty.procedures.base.bench import Entries


@transaction.atomic
def open_like(actor: User, instrument: Instrument, like: CalibrationSession, **details: Any) -> CalibrationSession:
    """With the plan, tolerance and standards of `like`. Its site is taken only for the same customer.

    What was written about that instrument, or done to it, stays there unless the work instruction prescribes it.
    """
    like = like.as_found_for or like
    method, plan = like.method, plan_of(like, before_adjustment=True)
    kept = {name: deepcopy(getattr(like, name)) for name in ("specification", "plan_options")}
    if instruction := like.instruction and like.instruction.revision_in_force:
        kept |= instruction.texts
        done = {field.name for field in method.parameters if field.of_adjustment}
        prescribed = {name: cell for name, cell in instruction.parameters.items() if name in done}
        plan = Entries(plan.parameters | prescribed, plan.tables)
    if instrument.customer_id == customer_id_of(like):
        kept |= {"place": like.place, "certificate_format": like.certificate_format}
    else:
        plan = for_another_site(method, plan)
    return open_session(
        actor,
        instrument,
        method.slug,
        plan=fitted_to(method, plan, instrument.item, made_for=like.instrument.item),
        lay_out=False,
        standards=[certificate.standard for certificate in like.standards.select_related("standard")],
        instruction=instruction,
        **kept | details,
    )


@transaction.atomic
def open_by_instruction(
    actor: User, instrument: Instrument, instruction: WorkInstruction, **details: Any
) -> CalibrationSession:
    """The instruction must be in force. `details` may hold any other argument of `open_session` too."""
    require(actor, Right.CALIBRATE)
    check_followable(instruction, details.pop("procedure", instruction.procedure))
    usual = {
        "plan": plan_for(instruction, instrument),
        "standards": instruction.usual_standards,
        "specification": deepcopy(instruction.specification),
        "plan_options": instruction.plan_options,
        "lay_out": not has_own_rows(instruction),
    }
    return open_session(
        actor, instrument, instruction.procedure, instruction=instruction, **usual | instruction.texts | details
    )


def last_calibration(instrument: Instrument) -> CalibrationSession | None:
    """The latest that was issued and not withdrawn. An amendment has the day of its original, and comes after it."""
    issued = instrument.sessions.filter(status=CalibrationSession.Status.ISSUED, as_found_for=None)
    return issued.filter(certificate__withdrawal=None).order_by("-measured_on", "-id").first()


@transaction.atomic
def open_as_usual(actor: User, instrument: Instrument, **details: Any) -> CalibrationSession:
    """From its last calibration, or else by the instruction for its model. Raises WrongState without either."""
    require(actor, Right.CALIBRATE)
    if last := last_calibration(instrument):
        return calibrate_again(actor, last, **details)
    found = WorkInstruction.objects.for_model_of(instrument)
    if len(found) == 1:
        return open_by_instruction(actor, instrument, found[0], **details)
    if found:
        message = gettext("Several work instructions are for the model of %(name)s: %(codes)s. Choose one.")
    else:
        message = gettext(
            "%(name)s has not been calibrated here, and no work instruction names its model. Choose a work "
            "instruction, a method or a calibration that it is like."
        )
    raise WrongState(message % {"name": instrument, "codes": ", ".join(map(str, found))})
