"""The base class of what a file is imported into: a table of a session, or a list of the register."""

from abc import ABC, abstractmethod
from collections.abc import Collection, Mapping

from instruments.importing.choices import Choices
from instruments.importing.destination import Destination
from instruments.importing.preview import Preview
from instruments.importing.reader import File, read_table
from uncertainty.procedures.base.declaration import Cells, Table
from uncertainty.text import Text


class Target(ABC):
    name: str  # under which its mappings are remembered
    title: Text
    advice: Text
    table: Table
    parameters: Cells
    template_url: str
    text_columns: Collection[str]  # of the template: Excel must keep their leading and trailing zeros
    destination = Destination()
    laid_out = False
    can_replace = False
    replaces = False
    state = ""  # changes whenever the same file would have another effect

    @property
    @abstractmethod
    def back_url(self) -> str: ...

    def template_rows(self) -> list[Cells]:
        return []

    def read(self, file: File, answers: Mapping[str, str], destination: Destination | None = None) -> Preview:
        choices, destination = Choices.from_answers(answers), destination or self.destination
        return read_table(self.table, file, self.parameters, choices, laid_out=self.laid_out, destination=destination)

    @abstractmethod
    def check(self, preview: Preview, choices: Choices) -> list[Text]:
        """Describes what confirming would do. Adds its own questions and problems to the preview."""
