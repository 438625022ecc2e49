import pytest
from django.db import DatabaseError, transaction

from instruments.editing.services import CellEdit, StaleRow, add_rows, correct_reading, edit_cells, remove_rows
from instruments.models import Reading
from instruments.pushing.services import record_readings
from instruments.readings.rows import current_document, current_rows
from instruments.sessions.services import submit
from laboratory.errors import Forbidden, WrongState
from laboratory.files import Upload
from laboratory.models import AuditEntry
from uncertainty.errors import InputError


def column(session, table, name):
    return [row.values.get(name) for row in current_rows(session, table)]


def edit(value, *, row=1, based_on=1, table="eccentricity", column="reading"):
    return [CellEdit(table=table, row=row, column=column, value=value, based_on=based_on)]


def test_a_reading_keeps_its_digits_and_zero_differs_from_blank_and_not_measured(technician, laid_out):
    session = laid_out()
    edit_cells(technician, session, edit("2000,00") + edit("0", row=2) + edit("N/M", row=3))
    assert column(session, "eccentricity", "reading")[:4] == ["2000.00", "0", "n/m", None]


def test_a_correction_needs_a_reason_and_keeps_the_old_value(technician, laid_out):
    session = laid_out()
    edit_cells(technician, session, edit("200.01"))
    with pytest.raises(InputError, match="Say why"):
        edit_cells(technician, session, edit("2000.01", based_on=2))
    edit_cells(technician, session, edit("2000.01", based_on=2), "slip")

    revisions = session.readings.filter(table="eccentricity", row=1).order_by("revision")
    assert [reading.values.get("reading") for reading in revisions] == [None, "200.01", "2000.01"]
    entry = AuditEntry.about(session).first()
    assert (entry.before, entry.reason) == ({"eccentricity-1 reading": "200.01"}, "slip")


def test_a_stale_edit_is_refused_but_a_repeated_one_and_one_to_another_cell_are_not(technician, laid_out):
    session = laid_out()
    edit_cells(technician, session, edit("20.1", table="ambient", column="temperature"))
    assert edit_cells(technician, session, edit("20.1", table="ambient", column="temperature")).recording is None
    edit_cells(technician, session, edit("45", table="ambient", column="humidity"))
    with pytest.raises(StaleRow) as refusal:
        edit_cells(technician, session, edit("25", table="ambient", column="temperature"), "from the other tab")
    assert refusal.value.current.values == {"moment": "start", "temperature": "20.1", "humidity": "45"}
    with pytest.raises(StaleRow):
        correct_reading(technician, session, "ambient", 1, {"pressure": "990"}, based_on=2, reason="late")


def test_a_block_with_one_bad_cell_stores_nothing(technician, laid_out):
    session = laid_out()
    with pytest.raises(InputError, match="table eccentricity, row 2, column reading"):
        edit_cells(technician, session, edit("2000.00") + edit("NaN", row=2))
    assert not any(column(session, "eccentricity", "reading"))


def test_rows_go_between_others_and_removed_ones_stay_on_record(technician, laid_out):
    session = laid_out(lay_out=False)
    add_rows(technician, session, "eccentricity", [{"position": 1}, {"position": 4}])
    add_rows(technician, session, "eccentricity", [{"position": 2}, {"position": 3}], before_row=2)
    remove_rows(technician, session, "eccentricity", {1: 1})
    assert column(session, "eccentricity", "position") == ["2", "3", "4"]
    assert session.readings.filter(table="eccentricity", row=1).count() == 2


def test_pushed_rows_fill_the_layout_in_order_then_add_rows_and_never_overwrite(technician, laid_out):
    session = laid_out(lay_out=False)
    add_rows(technician, session, "eccentricity", [{"position": 1}, {"position": 2}, {"position": 3}])
    edit_cells(technician, session, edit("1.0"))
    record_readings(technician, session, "eccentricity", [{"position": 3, "reading": "3.0"}, {"reading": "2.0"}])
    record_readings(technician, session, "eccentricity", [{"position": 1, "reading": "1.1"}])
    assert current_document(session)["tables"]["eccentricity"] == [
        {"position": "1", "reading": "1.0"},
        {"position": "2", "reading": "2.0"},
        {"position": "3", "reading": "3.0"},
        {"position": "1", "reading": "1.1"},
    ]


def test_next_readings_follow_the_measuring_order_of_a_table_taken_by_columns(technician, laid_out):
    session = laid_out("force-dkd-r-3-9", lay_out=False)
    add_rows(technician, session, "steps", [{"force": 10}, {"force": 20, "x4": "n/m"}])
    record_readings(technician, session, "steps", [{"reading": str(count)} for count in range(1, 9)])
    assert [row.values for row in current_rows(session, "steps")] == [
        {"force": "10", "x1": "1", "x2": "3", "x3": "5", "x4": "7", "x5": "8"},
        {"force": "20", "x1": "2", "x2": "4", "x3": "6", "x4": "n/m"},
    ]


def test_a_large_push_keeps_every_digit_its_rig_time_and_its_file(technician, laid_out):
    session = laid_out(lay_out=False)
    rows = [{"position": 1, "reading": f"{count}.500", "rig_time": "2025-03-01T14:30:00+01:00"} for count in range(500)]
    recorded = record_readings(technician, session, "eccentricity", rows, upload=Upload("C:\\rig\\run.csv", b"raw"))
    assert column(session, "eccentricity", "reading") == [row["reading"] for row in rows]
    assert {row.rig_time for row in current_rows(session, "eccentricity")} == {"2025-03-01T14:30:00+01:00"}
    assert recorded.recording.source.name == "run.csv"


@pytest.mark.parametrize(
    ("row", "place"),
    [
        ({"position": 1, "reading": "1,234"}, "row 2, column reading"),
        ({"reading": "heavy"}, "row 2, column reading"),
        ({"weight": "1"}, "row 2, column weight"),
        ({"reading": "1", "rig_time": "noon"}, "row 2, column rig_time"),
        ({}, "row 2: The row is empty"),
        ("1.0", "row 2"),
    ],
)
def test_a_push_with_one_bad_row_names_it_and_stores_nothing(technician, laid_out, row, place):
    session = laid_out()
    with pytest.raises(InputError, match=place):
        record_readings(technician, session, "eccentricity", [{"reading": "1.0"}, row])
    assert not any(column(session, "eccentricity", "reading"))


def test_only_a_technician_writes_and_only_to_a_draft(technician, quality_manager, measured):
    session = measured()
    with pytest.raises(Forbidden):
        record_readings(quality_manager, session, "eccentricity", [{"reading": "1"}])
    submit(technician, session)
    with pytest.raises(WrongState):
        record_readings(technician, session, "eccentricity", [{"reading": "1"}])
    with pytest.raises(WrongState):
        edit_cells(technician, session, edit("1"), "late")


def test_the_database_refuses_to_change_a_reading(measured):
    measured()
    for change in (lambda: Reading.objects.update(values={}), lambda: Reading.objects.all().delete()):
        with pytest.raises(DatabaseError, match="permanent"), transaction.atomic():
            change()
