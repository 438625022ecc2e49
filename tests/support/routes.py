"""Every route of the product, each with an address that leads to something."""

from django.urls import URLResolver, get_resolver, reverse

from certificates.issuing.services import approve
from certificates.models import ScopeEntry
from certificates.scope.services import save_scope_record
from instruments.instructions.services import save_as_instruction
from instruments.models import IntermediateCheck, OutOfService
from instruments.register.services import register, register_certificate
from instruments.sessions.services import evaluate_session
from laboratory.changes.services import save_record
from laboratory.files import Upload
from laboratory.models import Token
from laboratory.tokens.services import make_token
from laboratory.workers.services import run_due_jobs
from orders.contacts.services import save_contact
from orders.delivery.services import hand_over
from orders.models import Contact, Order
from orders.receiving.services import add_instruments, save_order
from tests.support.contents import DEMOS
from tests.support.people import PASSWORD
from uncertainty.evaluations.services import request_evaluation
from uncertainty.workbench.services import save_template


def all_routes(patterns=None, arguments=()):
    """(name, the names of its arguments, its view)."""
    for pattern in get_resolver().url_patterns if patterns is None else patterns:
        own = (*arguments, *pattern.pattern.regex.groupindex)
        if isinstance(pattern, URLResolver):
            yield from all_routes(pattern.url_patterns, own)
        else:
            yield pattern.name, own, pattern.callback


class World:
    """One of everything."""

    def __init__(self, technician, quality_manager, measured, submitted):
        self.draft, self.in_review = measured(), submitted()
        self.certificate = approve(quality_manager, submitted(), PASSWORD)
        self.issued = self.certificate.session
        evaluate_session(technician, self.draft)
        evaluation = request_evaluation(technician, DEMOS["budget"])
        run_due_jobs()
        used = register_certificate(technician, self.draft.standards.get(), upload=Upload("a.pdf", b"%PDF-"))
        day, standard = self.draft.measured_on.replace(year=2001, day=1), used.standard
        check = IntermediateCheck(standard=standard, checked_on=day, checked_by=technician, description="1 kg")
        scope = ScopeEntry(procedure="budget", unit="mm", lowest="0", highest="1", absolute="1")
        save_scope_record(quality_manager, scope)
        make_token(technician, token := Token(name="spare"))
        customer = self.draft.instrument.customer
        contact = save_contact(technician, Contact(customer=customer, email="buyer@example.org"))
        order = save_order(technician, Order(customer=customer))
        item, *_others = add_instruments(technician, order, [one.instrument for one in (self.draft, self.in_review)])
        (issued,) = add_instruments(quality_manager, order, [self.issued.instrument])
        self.draft.refresh_from_db()
        issued.session = self.issued
        save_record(technician, issued)
        # By the longest start of a route's name.
        self.subjects = {
            "customer": self.draft.instrument.customer,
            "instrument": self.draft.instrument,
            "standard": standard,
            "standard-certificate": used,
            "standard-check": register(technician, check),
            "standard-out": register(technician, OutOfService(standard=standard, since=day, until=day, cause="Away")),
            "certificate": self.certificate,
            "scope": scope,
            "order": order,
            "order-item": item,
            "contact": contact,
            "portal": self.certificate,
            "delivery": hand_over(technician, order, "The porter"),
            "staff": technician,
            "token": token,
            "status-job": evaluation.job,
            "source-file": used.file,
            "workbench": evaluation,
            "evaluation": evaluation,
            "instruction": save_as_instruction(technician, self.draft, "PT-01", title="Balances"),
            "budget-template": save_template(technician, "Gauges", DEMOS["budget"]),
        }

    def address(self, name, arguments, session=None):
        session = session or self.draft
        subjects, plain = self.subjects | {"session": session}, name.removeprefix("api-")
        start = max((start for start in subjects if plain.startswith(start)), key=len, default=None)
        known = {
            "pk": subjects[start].pk if start else "budget",
            "standard_pk": self.subjects["standard"].pk,
            "session": session.pk,
            "id": "linearity-2",
            "table": "linearity",
            "number": 2,
            "kind": "csv" if name == "certificate-file" else "instruments",
            "key": self.certificate.public_key,
            "code": self.subjects["order-item"].code,
            "customer": self.subjects["customer"].pk,
            "name": "css/app.css",
            "uidb64": "MQ",
            "token": "expired",
        }
        if name == "api-standards-certificates":
            known["pk"] = known["standard_pk"]
        return reverse(name, kwargs={argument: known[argument] for argument in arguments})
