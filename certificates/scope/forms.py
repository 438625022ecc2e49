from certificates.models import CoverWording, ScopeEntry
from laboratory.forms import RecordForm, editable_fields


class ScopeForm(RecordForm):
    class Meta:
        model = ScopeEntry
        fields = editable_fields(ScopeEntry)


class CoverWordingForm(RecordForm):
    class Meta:
        model = CoverWording
        fields = editable_fields(CoverWording)
