from dataclasses import dataclass


@dataclass(frozen=True)
class Finding:
    subject: str
    difference: str
    corrected_formula: bool = False  # the record is intact, but a later version of its method gives other results

    def __str__(self) -> str:
        return f"{self.subject}: {self.difference}"
