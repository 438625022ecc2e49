from typing import Any

from django import forms
from django.utils.translation import gettext_lazy

from instruments.instructions.contents import has_own_rows
from instruments.models import CalibrationSession, Standard, WorkInstruction
from instruments.planning.forms import StandardsField
from laboratory.forms import RecordForm
from laboratory.lists import CheckboxFilter, ListFilter, choice_filter
from uncertainty.procedures import procedure_choices


class NamingForm(forms.Form):
    code = WorkInstruction._meta.get_field("code").formfield()
    title = WorkInstruction._meta.get_field("title").formfield()


class NewInstructionForm(NamingForm):
    procedure = forms.ChoiceField(label=gettext_lazy("Method"), choices=procedure_choices)


class InstructionForm(RecordForm):
    usual = StandardsField(Standard.objects.all(), label=gettext_lazy("Usual standards"), required=False)
    forget_rows = forms.BooleanField(
        label=gettext_lazy("Drop the rows, and lay out each sheet for its instrument instead"), required=False
    )

    class Meta:
        model = WorkInstruction
        fields = ["code", "revision", "title", "changes", "instrument_models", "description", *WorkInstruction.TEXTS]

    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        self.initial["usual"] = self.instance.standards
        del self.fields["reason"]  # `changes` tells it
        if not has_own_rows(self.instance) or self.instance.procedure == "budget":  # whose rows are its model
            del self.fields["forget_rows"]

    def validate_constraints(self) -> None:
        """The service says which revision is in the way."""


class InstructionField(forms.ModelChoiceField):
    def label_from_instance(self, obj: Any) -> str:
        return f"{obj} · {obj.title}"


class FollowingForm(forms.Form):
    based_on = forms.IntegerField(widget=forms.HiddenInput)
    instruction = InstructionField(None, label=gettext_lazy("Work instruction"), required=False)

    def __init__(self, data: Any, session: CalibrationSession) -> None:
        super().__init__(data, initial={"based_on": session.version, "instruction": session.instruction_id})
        instructions = WorkInstruction.objects.filter(procedure=session.procedure)
        field: Any = self.fields["instruction"]
        field.queryset = instructions.in_force() | instructions.filter(pk=session.instruction_id or 0)


class InstructionFilter(ListFilter):
    search_fields = ("code", "title", "instrument_models")

    procedure = choice_filter(gettext_lazy("Method"), procedure_choices)
    former = CheckboxFilter(label=gettext_lazy("Also superseded and withdrawn ones"), method="keep")

    def keep(self, rows: Any, _name: str, _value: bool) -> Any:
        return rows

    def filter_queryset(self, rows: Any) -> Any:
        rows = super().filter_queryset(rows)
        return rows if self.form.cleaned_data.get("former") else rows.filter(has_successor=False, withdrawal=None)
