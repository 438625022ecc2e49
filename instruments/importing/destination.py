"""What the reader is told of the sheet that a file is for."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from datetime import date, datetime

from uncertainty.procedures.base.declaration import Cells, Field, Table


@dataclass(frozen=True, kw_only=True)
class Destination:
    """The more it says, the less has to be asked."""

    tables: Sequence[Table] = ()  # all of the method's
    parameters: Sequence[Field] = ()
    rows: Mapping[str, list[Cells]] = field(default_factory=dict)  # those that the sheet has, by table
    stage: str = ""  # `before` or `after` adjustment, if the calibration has both
    day: date | None = None
    period: tuple[datetime, datetime] | None = None  # from the first reading to the last, in local time
