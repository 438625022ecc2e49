"""Reading what people type and what instruments and spreadsheets save. What is named here needs no database."""

from instruments.importing.cells import read_cell, shown_text
from instruments.importing.choices import Choices, Question
from instruments.importing.grid import MAX_FILE_SIZE
from instruments.importing.reader import Preview, read_table

__all__ = ["MAX_FILE_SIZE", "Choices", "Preview", "Question", "read_cell", "read_table", "shown_text"]
