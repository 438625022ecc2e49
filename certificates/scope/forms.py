from certificates.models import OwnStatements, ScopeEntry
from laboratory.forms import RecordForm, editable_fields


class ScopeForm(RecordForm):
    class Meta:
        model = ScopeEntry
        fields = editable_fields(ScopeEntry)


class StatementsForm(RecordForm):
    class Meta:
        model = OwnStatements
        fields = editable_fields(OwnStatements)
