"""How many small faults in the Django-free packages the tests catch. It needs `pip install '.[mutation]'`, and `fork`.

    python -m benchmarks.mutation [--count 300] [--seed 1] [--only PATH]

Cosmic Ray plants one fault at a time in a copy of the checkout, at places drawn at random. The survivors are printed,
since only reading them tells whether they change a result.
"""

import argparse
import difflib
import importlib
import os
import random
import re
import resource
import shutil
import sys
import tempfile
from collections.abc import Iterator
from pathlib import Path
from typing import Any, NamedTuple

import pytest
from cosmic_ray.ast import ast_nodes, get_ast
from cosmic_ray.mutating import mutate_code
from cosmic_ray.operators.operator import Operator
from cosmic_ray.plugins import get_operator

ROOT = Path(__file__).parents[1]
PACKAGES = ("uncertainty/gum", "uncertainty/procedures", "uncertainty/reporting")
# The slips that people make. Cosmic Ray's others, such as `+` to `<<`, crash at once and would flatter the score.
OPERATORS = (
    *(f"ReplaceBinaryOperator_{pair}" for pair in ("Add_Sub", "Sub_Add", "Mul_Div", "Div_Mul", "Pow_Mul")),
    *(f"ReplaceComparisonOperator_{pair}" for pair in ("Lt_LtE", "LtE_Lt", "Gt_GtE", "GtE_Gt", "Lt_Gt", "Gt_Lt")),
    *("ReplaceComparisonOperator_Eq_NotEq", "ReplaceComparisonOperator_NotEq_Eq", "NumberReplacer"),
    *("ReplaceUnaryOperator_Delete_USub", "ReplaceUnaryOperator_Delete_Not", "ReplaceAndWithOr", "ReplaceOrWithAnd"),
    *("ReplaceTrueWithFalse", "ReplaceFalseWithTrue"),
)
NO_EFFECT = re.compile(r"(frozen|kw_only|strict|eq|maxsize)=$")  # what stands before a value that no result depends on
# Loaded once, so that each forked test run starts at once.
LIBRARIES = (
    "django.test",
    "hypothesis",
    "GTC",
    "lxml.html",
    "pint",
    "playwright.sync_api",
    "scipy.stats",
    "weasyprint",
)
ENGINE_TESTS = ("tests/gum", "tests/reporting", "tests/presentation", "tests/uncertainty/test_numbers_units_text.py")
# A mutant that loops or grows without end counts as caught.
CPU_SECONDS = 120
MEMORY_LIMIT = 6 * 2**30


class SwapFunction(Operator):
    """`max` for `min`, `any` for `all`, and the reverse; and `abs` left out."""

    SWAPS = {"max": "min", "min": "max", "any": "all", "all": "any", "abs": ""}

    def mutation_positions(self, node: Any) -> Iterator[tuple[Any, Any]]:
        called = node.type == "name" and node.value in self.SWAPS and node.get_next_leaf() == "("
        if called and (self.SWAPS[node.value] or node.get_previous_leaf() != "."):
            yield node.start_pos, node.end_pos

    def mutate(self, node: Any, index: int) -> Any:
        node.value = self.SWAPS[node.value]
        return node

    @classmethod
    def examples(cls) -> tuple[()]:
        return ()


class Mutant(NamedTuple):
    path: str
    line: int
    operator: Operator
    occurrence: int


def all_mutants(root: Path) -> Iterator[Mutant]:
    operators = [SwapFunction(), *(get_operator(f"core/{name}")() for name in OPERATORS)]
    for path in sorted(path for package in PACKAGES for path in (root / package).rglob("*.py")):
        source = path.read_text("utf-8")
        nodes, lines = list(ast_nodes(get_ast(source))), source.splitlines()
        for operator in operators:
            starts = (start for node in nodes for start, _end in operator.mutation_positions(node))
            for occurrence, (line, column) in enumerate(starts):
                if not NO_EFFECT.search(lines[line - 1][:column]):
                    yield Mutant(path.relative_to(root).as_posix(), line, operator, occurrence)


def tests_for(path: str) -> list[str]:
    """pytest's arguments. A method is tried by its own family's tests alone, which can only lower the score."""
    quick = ["-m", "not database"]
    parts = path.removeprefix("uncertainty/procedures/").removeprefix("shared/").split("/")
    families = {"weighing": "balance", "calibration": "curve"}
    family = parts[0].split("_")[0]
    if len(parts) == 1 or family in ("uncertainty", "base", "examples"):
        return [*quick, *ENGINE_TESTS, "tests/uncertainty/test_examples.py", "tests/procedures"]
    wanted = f"{families.get(family, family)} or released"
    return [*quick, "-k", wanted, "tests/procedures", "tests/uncertainty/test_examples.py"]


def tests_pass(arguments: list[str], root: Path) -> bool:
    if child := os.fork():
        return os.waitpid(child, 0)[1] == 0
    os.chdir(root)
    sys.path[0] = str(root)
    for stream in (1, 2):
        os.dup2(os.open(os.devnull, os.O_WRONLY), stream)
    resource.setrlimit(resource.RLIMIT_AS, (MEMORY_LIMIT, MEMORY_LIMIT))
    resource.setrlimit(resource.RLIMIT_CPU, (CPU_SECONDS, CPU_SECONDS))
    os._exit(pytest.main(["-x", "--tb=no", "-p", "no:schemathesis", *arguments]))


def survives(mutant: Mutant, root: Path) -> bool:
    path = root / mutant.path
    source = path.read_text("utf-8")
    mutated = mutate_code(source, mutant.operator, mutant.occurrence)
    try:
        path.write_text(mutated, "utf-8")
        shutil.rmtree(path.parent / "__pycache__", ignore_errors=True)
        survived = tests_pass(tests_for(mutant.path), root)
    finally:
        path.write_text(source, "utf-8")
        shutil.rmtree(path.parent / "__pycache__", ignore_errors=True)
    if survived:
        changes = (line for line in difflib.ndiff(source.splitlines(), mutated.splitlines()) if line[0] in "+-")
        print(f"{mutant.path}:{mutant.line}", *(f"  {line[0]} {line[1:].strip()}" for line in changes), sep="\n")
    return survived


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("--count", type=int, default=300)
    parser.add_argument("--seed", type=int, default=1)
    parser.add_argument("--only", default="", metavar="PATH", help="a pattern for the places, which read `path:line`")
    arguments = parser.parse_args()
    sys.stdout.reconfigure(line_buffering=True)
    sys.dont_write_bytecode = False
    for name in LIBRARIES:
        importlib.import_module(name)
    with tempfile.TemporaryDirectory() as folder:
        root = Path(shutil.copytree(ROOT, Path(folder) / "checkout", ignore=shutil.ignore_patterns(".*")))
        mutants = [each for each in all_mutants(root) if re.search(arguments.only, f"{each.path}:{each.line}")]
        sample = random.Random(arguments.seed).sample(mutants, min(arguments.count, len(mutants)))
        for selection in {tuple(tests_for(mutant.path)) for mutant in sample}:
            if not tests_pass(list(selection), root):
                sys.exit(f"The tests fail without a mutant: pytest {' '.join(selection)}")
        survivors = sum(survives(mutant, root) for mutant in sample)
    print(f"{len(sample) - survivors} of {len(sample)} mutants were caught, drawn from {len(mutants)}.")


if __name__ == "__main__":
    main()
