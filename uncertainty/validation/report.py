"""One validation run, and its PDF."""

from dataclasses import dataclass
from datetime import datetime

from django.template.loader import render_to_string
from django.utils import timezone

from laboratory import RELEASE
from laboratory.printing import print_pdf
from uncertainty.validation.checks import RuleValidation
from uncertainty.validation.comparison import MethodValidation, validate_methods
from uncertainty.validation.installation import installation
from uncertainty.validation.rules import validate_rules


@dataclass(frozen=True)
class Report:
    at: datetime
    methods: list[MethodValidation]
    rules: list[RuleValidation]
    installation: list[tuple[str, str]]

    @property
    def rules_hold(self) -> bool:
        return all(rule.holds for rule in self.rules)

    @property
    def holds(self) -> bool:
        return all(method.holds for method in self.methods) and self.rules_hold


def run_validation() -> Report:
    return Report(timezone.now(), validate_methods(), validate_rules(), installation())


def report_pdf(report: Report, *, laboratory_name: str = "", run_by: str = "") -> bytes:
    context = {"report": report, "laboratory": {"name": laboratory_name}, "run_by": run_by, "release": RELEASE}
    html = render_to_string("validation/report.html", context)
    return print_pdf(html, stylesheets=("css/document.css", "css/document-validation.css"))
