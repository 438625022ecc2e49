"""The measurement results of a DCC, from the same stated tables as the PDF."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from decimal import Decimal

from certificates.documents.content import Content, Measurement, StandardUsed
from certificates.documents.dcc_elements import Element, Expanded, dcc, listing, optional, quantity, texts
from certificates.documents.declarations import ambient_conditions, uncertainty_note
from laboratory import RELEASE
from uncertainty.presentation.columns import (
    OUTSIDE,
    RAISED,
    declaration,
    extra_columns,
    place_columns,
)
from uncertainty.presentation.conformity import probability_column, tested_column
from uncertainty.procedures.base.statement import Quantity
from uncertainty.procedures.base.supporting import Column
from uncertainty.reporting.tables import ReportedPoint, ReportedTable
from uncertainty.text import Text, _

CONFORMITY = {
    "pass": "pass",
    "conditional_pass": "conditionalPass",
    "conditional_fail": "conditionalFail",
    "fail": "fail",
}
_VALUE_TYPES = {"error": "basic_measurementError", "response": "basic_measuredValue", "value": "basic_measuredValue"}
_AMBIENT_TYPES = {"temperature": "basic_temperature", "humidity": "basic_humidityRelative"}
_STAGES = {"beforeAdjustment": _("Before adjustment"), "afterAdjustment": _("After adjustment")}


def software() -> Element:
    release = ".".join(part for part in RELEASE.split(".")[:3] if part.isdigit())
    return dcc("software", dcc("name", dcc("content", "Calibration Lab")), dcc("release", f"v{release}"))


def identification(issuer: str, value: str, name: Text, language: str) -> Element | None:
    if not value.strip():
        return None
    return dcc("identification", dcc("issuer", issuer), dcc("value", value), texts("name", language, name))


def _expanded(points: Sequence[ReportedPoint]) -> Expanded:
    probabilities = [point.coverage_percent.scaleb(-2) for point in points]
    return Expanded([point.U for point in points], [point.k for point in points], probabilities)


def _places(table: ReportedTable, language: str) -> Iterator[Element]:
    for column in place_columns(table, table.points):
        at = column.quantity is table.statement.at
        named = column if at else replace(column, quantity=Quantity(_("Measuring point")))
        yield quantity(named, language, ref_type="basic_referenceValue" if at else "")


def _marks(table: ReportedTable, language: str) -> Element | None:
    """Each footnote of the PDF, with the points for which it is true."""
    notes = [
        (OUTSIDE, [point.outside_scope for point in table.points]),
        (RAISED, [point.raised for point in table.points]),
    ]
    marks = (
        dcc("metaData", texts("declaration", language, note), dcc("validXMLList", " ".join(map(str, flags)).lower()))
        for note, flags in notes
        if any(flags)
    )
    return listing("measurementMetaData", marks)


def _values(table: ReportedTable, language: str) -> Iterator[Element]:
    statement, points = table.statement, table.points
    yield quantity(
        Column(statement.value, [point.value for point in points]),
        language,
        _marks(table, language),
        expanded=_expanded(points),
        difference=statement.kind in ("error", "correction"),
        ref_type=_VALUE_TYPES.get(statement.kind, ""),
    )
    if statement.relative:  # as a column: the schematron allows `relativeUncertainty` only with deprecated elements
        relative = Quantity(_("Relative expanded uncertainty"), statement.uncertainty_symbol or "W", "%")
        yield quantity(Column(relative, [point.W for point in points]), language)
    if statement.kind == "correction":  # readers of a DCC look for the error, which is its opposite
        errors = Column(Quantity(_("Error of indication"), "", statement.value.unit), [-p.value for p in points])
        marks, kind = _marks(table, language), _VALUE_TYPES["error"]
        yield quantity(errors, language, marks, expanded=_expanded(points), difference=True, ref_type=kind)
    if any(point.dof is not None for point in points):
        dofs = [None if point.dof is None else Decimal(point.dof) for point in points]
        yield quantity(Column(Quantity(_("Degrees of freedom"), "ν_{eff}"), dofs), language)
    for column in extra_columns(table):
        yield quantity(column, language)


def _result(table: ReportedTable, language: str) -> Element:
    declared = declaration(table)
    return dcc(
        "result",
        texts("name", language, table.title),
        declared and texts("description", language, declared),
        dcc("data", dcc("list", *_places(table, language), *_values(table, language))),
    )


def _limits(table: ReportedTable, language: str, difference: bool) -> Iterator[Element]:
    decisions = [point.decision for point in table.points if point.decision]
    limits = [
        ("toleranceLimitLower", _("Lower limit"), [d.lower for d in decisions]),
        ("toleranceLimitUpper", _("Upper limit"), [d.upper for d in decisions]),
        ("acceptanceLimitLower", _("Lower acceptance limit"), [d.acceptance[0] for d in decisions]),
        ("acceptanceLimitUpper", _("Upper acceptance limit"), [d.acceptance[1] for d in decisions]),
    ]
    for kind, label, cells in limits:
        if cells[0] is not None:
            column = Column(Quantity(label, "", table.statement.value.unit), cells)
            yield quantity(column, language, difference=difference, ref_type=f"basic_{kind}")


def _conformity(whole: ReportedTable, language: str) -> Element:
    """A result of its own, because a list of decisions cannot skip a point that has none."""
    table = replace(whole, points=tuple(point for point in whole.points if point.decision))
    tested, probability = tested_column(table), probability_column(table)
    difference = not table.tests_the_value
    outcomes = " ".join(CONFORMITY[point.decision.outcome] for point in table.points if point.decision)
    decisions = dcc(
        "metaData",
        texts("declaration", language, _("Statement of conformity")),
        dcc("conformityXMLList", outcomes),
        dcc("data", *_limits(table, language, difference)),
        refType="basic_conformity",
    )
    judged = quantity(
        tested, language, dcc("measurementMetaData", decisions), expanded=_expanded(table.points), difference=difference
    )
    return dcc(
        "result",
        texts("name", language, _("Statement of conformity"), "–", table.title),
        dcc("data", dcc("list", *_places(table, language), judged, quantity(probability, language))),
    )


def _conditions(measurement: Measurement, stage: str | None, language: str) -> Iterator[Element]:
    def remark(name: Text, text: Text, status: str | None = None) -> Element:
        data = dcc("data", texts("text", language, text))
        return dcc("influenceCondition", texts("name", language, name), optional("status", status), data)

    conditions = ambient_conditions(measurement)
    for condition in conditions:
        kind, unit = _AMBIENT_TYPES.get(condition.field.name, ""), condition.field.unit
        ends = ((_("Lowest value"), condition.lowest, "Min"), (_("Highest value"), condition.highest, "Max"))
        quantities = (
            quantity(Column(Quantity(label, "", unit), [value]), language, ref_type=kind and kind + end)
            for label, value, end in ends
        )
        name = texts("name", language, condition.field.label)
        yield dcc("influenceCondition", name, dcc("data", *quantities), refType=kind)
    if not conditions:
        yield remark(_("Ambient conditions"), _("not recorded"))
    if stage:
        yield remark(_STAGES[stage], _STAGES[stage], stage)


def _equipment(standard: StandardUsed, language: str) -> Element:
    certificate = " ".join(filter(None, (standard.issued_by, standard.certificate_number)))
    identifications = [
        identification("manufacturer", standard.serial_number, _("Serial number"), language),
        identification("other", certificate, _("Certificate"), language),
    ]
    return dcc(
        "measuringEquipment",
        texts("name", language, standard.name),
        texts("description", language, _("Valid until"), str(standard.valid_until)) if standard.valid_until else None,
        listing("identifications", identifications),
        refType="basic_normalUsed",
    )


def _measurement_result(
    content: Content, measurement: Measurement, tables: Sequence[ReportedTable], stage: str | None
) -> Element:
    language, procedure = content.language, measurement.procedure
    method = dcc("usedMethod", texts("name", language, procedure.title), dcc("norm", procedure.source))
    uncertainty = dcc(
        "usedMethod",
        texts("name", language, _("Expanded uncertainty")),
        texts("description", language, uncertainty_note(content)),
        dcc("norm", "JCGM 100"),
        refType="basic_uncertainty",
    )
    results = [_result(table, language) for table in tables if table.points]
    results += [_conformity(table, language) for table in tables if table.outcome]
    return dcc(
        "measurementResult",
        texts("name", language, _STAGES[stage] if stage else _("Results")),
        dcc("usedMethods", method, uncertainty),
        dcc("usedSoftware", software()),
        listing("measuringEquipments", (_equipment(standard, language) for standard in content.standards)),
        dcc("influenceConditions", *_conditions(measurement, stage, language)),
        dcc("results", *results),
    )


def measurement_results(content: Content) -> Element:
    if content.as_found is None:
        return dcc("measurementResults", _measurement_result(content, content.measurement, content.tables, None))
    return dcc(
        "measurementResults",
        _measurement_result(content, content.as_found, content.as_found_tables, "beforeAdjustment"),
        _measurement_result(content, content.measurement, content.tables, "afterAdjustment"),
    )
