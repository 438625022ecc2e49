from certificates.models import CoverWording, ScopeEntry
from laboratory.forms import RecordForm, editable_fields


class ScopeForm(RecordForm):
    class Meta:
        model = ScopeEntry
        fields = editable_fields(ScopeEntry)

    def _get_validation_exclusions(self) -> set[str]:
        """A line whose stored unit is no longer known can still be taken out of force."""
        kept = {"unit"} if self.instance.pk and "unit" not in self.changed_data else set()
        return {*super()._get_validation_exclusions(), *kept}  # type: ignore[misc]


class CoverWordingForm(RecordForm):
    class Meta:
        model = CoverWording
        fields = editable_fields(CoverWording)
