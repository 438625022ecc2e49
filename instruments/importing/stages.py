"""Readings from before and after an adjustment, and those of several tests in one list, are never run together."""

from instruments.importing.choices import Question
from instruments.importing.frames import Frame
from instruments.importing.heads import ColumnNames
from instruments.importing.vocabulary import wording
from uncertainty.text import _

STAGE_QUESTION = Question(
    "stage",
    _("The file has readings from before and from after an adjustment. Which are for this sheet?"),
    {"before": _("before adjustment"), "after": _("after adjustment")},
)


def stage_of(text: str) -> str:
    """Whether a caption or a cell says before or after adjustment. `Temperature before` does not."""
    said = wording(text)
    return said.stage if said.meanings <= {"reading", "error", "series", "load"} and not said.place else ""


def _filled_down(cells: list[str]) -> list[str]:
    filled: list[str] = []
    for cell in cells:
        filled.append(cell.strip() or (filled[-1] if filled else ""))
    return filled


def keep_own_rows(frame: Frame, names: ColumnNames, stage: str) -> None:
    """Where a column says of each row which side of the adjustment, or which test, it is of."""
    if names.table.recorded or not any(column.required for column in names.readings):
        return
    for head in [head for head in frame.heads if not names.match(head) and not frame.has_figures(head)]:
        cells = _filled_down(frame.column(head))
        words = set(cells) - {""}
        if len(words) > 8:
            continue
        if {"before", "after"} <= {stage_of(word) for word in words if len(word) < 30}:
            frame.questions += [] if stage else [STAGE_QUESTION]
            others = {word for word in words if stage_of(word) not in ("", stage or "after")}
            reason = _("From the other side of the adjustment.")
        elif any(map(names.is_caption, words)):
            others = {w for w in words if not names.is_caption(w) and any(one.is_caption(w) for one in names.others)}
            reason = _("Not part of this table.")
        else:
            continue
        frame.drop({index: reason for index, cell in enumerate(cells) if cell in others})
