"""Reading typed values, and the files of instruments and spreadsheets. The names exported here need no database."""

from instruments.importing.cells import read_cell, shown_text
from instruments.importing.choices import Choices, Question
from instruments.importing.destination import Destination
from instruments.importing.grid import MAX_FILE_SIZE
from instruments.importing.preview import Preview
from instruments.importing.reader import File, read_table

__all__ = [
    "MAX_FILE_SIZE",
    "Choices",
    "Destination",
    "File",
    "Preview",
    "Question",
    "read_cell",
    "read_table",
    "shown_text",
]
