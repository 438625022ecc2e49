"""Which of a file's tables is the one to import. Where two could be, that is a question."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

from instruments.importing.blocks import Block
from instruments.importing.choices import ALL, Choices, Question
from instruments.importing.destination import Destination
from instruments.importing.frames import Frame, alike, figure, filled_cells
from instruments.importing.framing import blocks_of, frame_of
from instruments.importing.grid import Grid, Head
from instruments.importing.heads import ColumnNames
from instruments.importing.layout import has_values, same_shape, unit_lines
from instruments.importing.series import series_columns
from instruments.importing.stages import STAGE_QUESTION, stage_of
from instruments.importing.summaries import is_summary_name
from instruments.importing.travel import travel_columns
from instruments.importing.vocabulary import wording
from instruments.importing.wide import repeated_heads, stated_load
from uncertainty.errors import refusal
from uncertainty.text import Text, _, excerpt

_FEWEST_SAMPLES = 12  # a table with fewer rows is no recording
_MOST_TYPED_ROWS = 200
_SEARCHED_FOR_UNITS = 100  # rows of each sheet


def _named(frame: Frame, names: ColumnNames) -> dict[str, list[Head]]:
    """The heads that name each column of a table."""
    found = names.candidates(frame.heads)
    for head, name in (series_columns(frame, names) | travel_columns(frame, names)).items():
        found |= {name: [head]} if name else {}
    if repeated := repeated_heads(frame, names, "after"):
        found[names.readings[0].name] = repeated
        said = [names.wording(head) for head in repeated]
        found |= {"position": repeated} if any(one.place or "position" in one.meanings for one in said) else {}
    return {name: heads for name, heads in found.items() if any(column.name == name for column in names.table.columns)}


def _has_own_column(frame: Frame, names: ColumnNames) -> bool:
    """Whether it has one of a table's readings, or all the numbers that a table without readings needs."""
    named = _named(frame, names)
    needed = [column.name in named for column in names.needed if column.numeric]
    return any(column.name in named for column in names.readings) if names.readings else bool(needed) and all(needed)


@dataclass(eq=False)
class Candidate:
    block: Block
    frame: Frame
    names: ColumnNames
    title: str = ""  # the caption that names a table of the method
    stage: str = ""

    @cached_property
    def named(self) -> dict[str, list[Head]]:
        return _named(self.frame, self.names)

    @property
    def is_titled(self) -> bool:
        return self.names.is_caption(self.title)

    @property
    def is_complete(self) -> bool:
        return all(column.name in self.named for column in self.names.needed)

    @cached_property
    def readings(self) -> list[float]:
        fields = self.names.readings or [column for column in self.names.needed if column.numeric]
        heads = [head for column in fields for head in self.named.get(column.name, ())]
        columns = [self.frame.figures(head) for head in heads]
        by_rows = len(columns) > 1 and alike(columns[0], columns[1])
        return [
            value
            for line in (zip(*columns, strict=True) if by_rows else columns)
            for value in line
            if value is not None
        ]

    @cached_property
    def could_be(self) -> bool:
        if not self.names.of_numbers:
            return bool(self.named and self.frame.rows)
        labels = [filled_cells(row)[0] for row in self.frame.rows[:20]]
        return bool(self.readings) and not (
            len(labels) < 12 and 2 * sum(map(is_summary_name, labels)) > len(labels) > 1
        )

    @property
    def is_a_table(self) -> bool:
        """Whether it has more numbers than a list of particulars has."""
        rows = [sum(figure(cell) is not None for cell in row) for row in self.frame.rows[:20]]
        last = [figure(filled_cells(row)[-1]) for row in self.frame.rows[:20]]
        repeated = any(
            alike(last[i : i + 1] * 3, last[i : i + 3]) for i in range(len(last) - 2) if None not in last[i : i + 3]
        )
        return sum(count > 1 for count in rows) > 1 or max(rows, default=0) > 2 or repeated

    @cached_property
    def repeats(self) -> bool | None:
        """Whether it weighs one load again and again before the next. None if its readings do not tell."""
        largest = max(map(abs, self.readings), default=0)
        runs: list[list[float]] = []
        for value in (value for value in self.readings if abs(value) > largest / 1000):
            if runs and alike(runs[-1][:1], [value], 0.02):
                runs[-1].append(value)
            else:
                runs.append([value])
        lengths = list(map(len, runs))
        if len(runs) > 1 and max(lengths) < 3:
            return False
        return True if len(runs) <= 3 and min(lengths, default=0) > 1 else None

    @cached_property
    def part(self) -> tuple[object, ...]:
        """What its caption or head says of it as a part of a table: a direction, a series or a load."""
        heads = [head.text for column in self.names.readings for head in self.named.get(column.name, ())]
        said = [wording(text) for text in (self.frame.caption, *heads[: len(heads) == 1])]
        marks = [mark for one in said for mark in (one.direction, one.angle) if mark not in ("", None)]
        series = [one.ordinal for one in said if "series" in one.meanings and one.ordinal]
        return (*marks, *series, *filter(None, [stated_load(self.frame, self.names)]))

    def belongs_elsewhere(self, *, among_others: bool) -> Text | None:
        """The other table of the method that it looks like."""
        if self.is_titled:
            return None
        own = {head for heads in self.named.values() for head in heads}
        table, count = self.names.table, len(self.frame.rows)
        for other in self.names.others:
            named = _named(self.frame, other)
            contradicts = not among_others and self.repeats not in (None, other.table.repeats)
            if other.is_caption(self.title) and not contradicts and not (table.recorded and count >= _FEWEST_SAMPLES):
                return other.table.label
            theirs = {head for heads in named.values() for head in heads}
            if not (own and own <= theirs and all(column.name in named for column in other.needed)):
                continue
            if other.table.recorded and not table.recorded:
                if count > _MOST_TYPED_ROWS or (count >= _FEWEST_SAMPLES and theirs > own):
                    return other.table.label
                continue
            by_shape = self.repeats is not None and table.repeats != other.table.repeats == self.repeats
            by_heads = len(named) > len(self.named) and not self.is_complete
            if (by_shape or by_heads) if among_others else (by_shape and by_heads):
                return other.table.label
        return None

    @property
    def label(self) -> str:
        heads = ", ".join(head.text for head in self.frame.heads if head.text)
        return excerpt(" · ".join(filter(None, (self.block.address, self.frame.caption, heads))), 90)


def _candidates(grid: Grid, names: ColumnNames, choices: Choices) -> list[Candidate]:
    """With the caption and the stage of each, which hold for the parts below it too."""
    found: list[Candidate] = []
    tables = (names, *names.others)
    for block in blocks_of(grid, names, choices):
        frame = frame_of(block, names)
        texts = [" ".join(dict.fromkeys(filled_cells(line))) for line in frame.around]
        frame.caption = texts[0] if texts else ""
        candidate = Candidate(block, frame, names)
        above = next((one for one in reversed(found) if one.block.left == block.left), found[-1] if found else None)
        inherited = [above.title] if above and candidate.part else []
        titles = (text for text in (*texts, *inherited, grid.sheet) if len(text) < 80)
        # A line such as `Weights used: …` names a table too, but not one with these columns.
        fitting = [table for table in tables if _has_own_column(frame, table)] or tables
        candidate.title = next((text for text in titles if any(table.is_caption(text) for table in fitting)), "")
        stages = (*map(stage_of, texts), above.stage if above else "", stage_of(grid.sheet))
        candidate.stage = next(filter(None, stages), "")
        found.append(candidate)
    # What stands at the top of a sheet, such as its unit, holds for all its tables.
    top = next(
        (one.block.top for one in found if one.block.head_rows and (one.is_a_table or not one.frame.on_its_side)), 0
    )
    for one in found:
        one.frame.around += [row for row in grid.rows[: min(top, one.block.top, 60)][::-1] if filled_cells(row)]
    return found


def _pass_on_units(found: list[Candidate], grids: list[Grid]) -> None:
    """`Unit: kg` beside a table or on a cover holds for a file's only table. Among several, it may be another's."""
    rows = (row for grid in grids if grid.heads is None for row in grid.rows[:_SEARCHED_FOR_UNITS])
    lines = [line for row in rows for line in unit_lines(row)]
    alone = sum(one.could_be or one.is_a_table for one in found) == 1
    for one in found:
        (one.frame.around if alone else one.frame.elsewhere).extend(lines)


def _has_like_values(other: Candidate, best: Candidate) -> bool:
    """Whether a table with unknown heads has readings of the same size."""
    largest, names = max(map(abs, best.readings), default=0), other.names
    unknown = [
        head for head in other.frame.heads if head.text and not names.match(head) and names.wording(head).unknown
    ]
    sizes = (max((abs(value or 0) for value in other.frame.figures(head)), default=0) for head in unknown)
    numeric = sum(map(other.frame.has_figures, other.frame.heads))
    enough = len(other.frame.rows) > 1 and numeric >= sum(column.numeric for column in names.needed)
    return enough and any(largest / 3 < size < 3 * largest for size in sizes)


def _is_rival(other: Candidate, best: Candidate) -> bool:
    names = best.names
    if other.block.grid is not best.block.grid and best.is_titled and not other.is_titled:
        return False
    if best.block.grid.heads is not None or not names.of_numbers:
        return other.could_be and len(other.named) >= len(best.named)
    if names.table.recorded and len(other.frame.rows) < min(_FEWEST_SAMPLES, len(best.frame.rows)):
        return False
    if not other.could_be:
        return bool(other.frame.rows) and (other.is_titled or _has_like_values(other, best))
    return other.is_complete or other.is_titled or bool(other.part) or not best.is_complete


def _question(rivals: Sequence[Candidate], names: ColumnNames, text: Text | None = None) -> Question:
    label = names.table.label
    sheets = {one.frame.sheet: one.frame.sheet for one in rivals}
    together = {ALL: _("all of them, one after the other")} if len(rivals) > 1 and not text else {}
    if len(sheets) > 1 or (rivals[0].block.grid.heads is not None and rivals[0].frame.sheet):
        return Question(
            "sheet", text or _("Which sheet of the file holds “%(label)s”?", label=label), sheets | together
        )
    options = {one.block.address: one.label for one in rivals}
    text = text or _("Several tables of the file could be “%(label)s”. Which one is it?", label=label)
    return Question("range", text, options | together)


def _of_the_stage(rivals: list[Candidate], stage: str) -> list[Candidate]:
    if not stage or not any(one.stage for one in rivals):
        return rivals
    return [one for one in rivals if one.stage == stage or (not one.stage and stage == "after")]


def _on_chosen_sheet(grids: list[Grid], choices: Choices) -> list[Grid]:
    named = [grid for grid in grids if grid.sheet == choices.sheet]
    if named or not choices.sheet or not grids[0].sheet or choices.sheet == ALL:
        return named or grids
    known = ", ".join(excerpt(grid.sheet) for grid in grids)
    raise refusal(_("“%(text)s” is not one of: %(known)s.", text=excerpt(choices.sheet), known=known))


@dataclass
class Selection:
    chosen: list[Candidate]  # the first alone, if there is a question
    found: list[Candidate]
    question: Question | None = None
    is_there: bool = True  # the file may hold the table

    @property
    def is_certain(self) -> bool:
        return self.is_there and (self.chosen[0].is_titled or self.chosen[0].is_complete)


def _ask_about_rows_above(best: Candidate, found: list[Candidate]) -> Question | None:
    above = [one for one in found if one.block.grid is best.block.grid and not one.block.head_rows and one is not best]
    data = next((row for row in best.frame.rows if has_values(row)), ())
    if not any(same_shape(row, data) for one in above for row in one.frame.rows[-300:]):
        return None
    text = _(
        "Rows above row %(number)s look like data too. Which row holds the column heads?", number=best.block.top + 1
    )
    return Question("header_row", text)


def select(grids: list[Grid], names: ColumnNames, choices: Choices, destination: Destination) -> Selection:
    grids = _on_chosen_sheet(grids, choices)
    if len(grids) > 1 and (choices.range not in ("", ALL) or choices.header_row is not None):
        first = select(grids, names, Choices(), destination)  # rows are counted on the sheet that would be read
        if first.question and first.question.key == "sheet":
            return first
        grids = [first.chosen[0].block.grid]
    found = [one for grid in grids for one in _candidates(grid, names, choices)]
    _pass_on_units(found, grids)
    several = sum(one.could_be or one.is_a_table for one in found) > 1
    elsewhere = {one: one.belongs_elsewhere(among_others=several) for one in found}
    answered = choices.range not in ("", ALL) or (len(found) == 1 and bool(choices.sheet or choices.columns))
    free = found if answered else [one for one in found if not elsewhere[one]]

    def merit(one: Candidate) -> tuple[object, ...]:
        is_recording = names.table.recorded and len(one.frame.rows) >= _FEWEST_SAMPLES
        titled = one.is_titled and bool(one.frame.rows)
        return titled, one.could_be, is_recording, one.is_complete, len(one.named), one.frame.header_row > 0

    best = max(free or found, key=lambda one: (*merit(one), len(one.frame.rows) * (not one.could_be)))
    taken = [one for one in found if elsewhere[one] and one.could_be and not answered]
    if not free or (taken and not (best.could_be or best.is_titled)):
        other = (taken or [best])[0]
        text = _(
            "This looks like “%(other)s”. Which table of the file is “%(label)s”?",
            other=elsewhere[other] or "",
            label=names.table.label,
        )
        options = [one for one in found if one.frame.rows and (one.block.head_rows or one.could_be)] or [other]
        return Selection([other], found, _question(options, names, text), is_there=False)
    is_there = best.is_titled or (best.could_be and (best.is_complete or bool(names.readings and names.needed)))
    rivals = [one for one in free if one is best or _is_rival(one, best)]
    staged = rivals if answered else _of_the_stage(rivals, destination.stage)
    if not staged:
        text = _("The file's table is from the other side of the adjustment. Which table is for this sheet?")
        return Selection([best], found, _question(rivals, names, text), is_there=False)
    if {"before", "after"} <= {one.stage for one in staged} and not (answered or choices.sheet):
        return Selection(staged[:1], found, STAGE_QUESTION, is_there)
    parts = {one.part for one in staged}
    are_parts = len(parts) == len(staged) and all(parts) and len({one.stage for one in staged}) == 1
    same_heads = all(one.frame.heads == best.frame.heads and one.block.grid is best.block.grid for one in staged)
    if len(staged) == 1 or are_parts or ALL in (choices.range, choices.sheet) or (choices.last_row and same_heads):
        question = None if answered or choices.header_row is not None else _ask_about_rows_above(staged[0], found)
        return Selection(staged, found, question, is_there)
    return Selection(staged[:1], found, _question(staged, names), is_there)
