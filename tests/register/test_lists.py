import pytest

from instruments.models import Instrument
from instruments.register.services import register


@pytest.mark.parametrize(
    ("query", "listed"),
    [
        ("", ["Caliper", "Balance"]),
        ("order=name", ["Balance", "Caliper"]),
        ("order=unknown", ["Caliper", "Balance"]),
        ("q=bal", ["Balance"]),
        ("due=on", ["Caliper"]),
        ("due=false&customer=0", ["Caliper", "Balance"]),
        ("procedure=budget", ["Caliper"]),
        ("procedure=unknown", []),
    ],
)
def test_a_list_is_filtered_and_sorted_and_an_invalid_filter_matches_nothing(
    client_of, technician, customer, query, listed
):
    register(technician, Instrument(customer=customer, name="Balance", serial_number="1"))
    overdue = Instrument(customer=customer, name="Caliper", serial_number="2", procedure="budget", due_on="2001-01-01")
    register(technician, overdue)
    page = client_of(technician).get(f"/instruments/?{query}").context["page"]
    assert [instrument.name for instrument in page] == listed
