"""How many small faults in the Django-free packages the tests catch. It needs `pip install '.[mutation]'`, and `fork`.

    python -m benchmarks.mutation [--count 300] [--seed 1] [--only PATTERN]

Cosmic Ray plants one fault at a time, at places drawn at random. Each is tried in a forked process by the tests that
reach its line, the quickest first. Survivors are printed, since only reading them tells whether they change a result.
"""

import argparse
import difflib
import gc
import importlib.util
import json
import os
import random
import re
import resource
import shutil
import sys
import tempfile
from collections.abc import Callable, Iterator
from pathlib import Path
from types import CodeType, FunctionType
from typing import Any, NamedTuple

import coverage
import pytest
from _pytest.runner import runtestprotocol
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
# No result depends on these: options of dataclasses, zip and caches, and the star before keyword arguments.
NO_EFFECT_AFTER, NO_EFFECT_AT = re.compile(r"(frozen|kw_only|strict|eq|maxsize)=$"), re.compile(r"\*,")
TESTS = ("tests/procedures", "tests/gum", "tests/reporting", "tests/presentation", "tests/uncertainty")
PYTEST = ("-m", "not database", "--ignore", "tests/uncertainty/test_validation.py", "-p", "no:schemathesis", "--tb=no")
# Loaded once, so that a forked run starts at once.
LIBRARIES = ("django.test", "hypothesis", "GTC", "lxml.html", "pint", "playwright.sync_api", "scipy.stats")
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

    def sources(self) -> tuple[str, str]:
        source = Path(self.path).read_text("utf-8")
        return source, mutate_code(source, self.operator, self.occurrence)


def all_mutants() -> Iterator[Mutant]:
    operators = [SwapFunction(), *(get_operator(f"core/{name}")() for name in OPERATORS)]
    for path in sorted(path for package in PACKAGES for path in Path(package).rglob("*.py")):
        source = path.read_text("utf-8")
        nodes, lines = list(ast_nodes(get_ast(source))), source.splitlines()
        for operator in operators:
            starts = (start for node in nodes for start, _end in operator.mutation_positions(node))
            for occurrence, (line, column) in enumerate(starts):
                if not (
                    NO_EFFECT_AFTER.search(lines[line - 1][:column]) or NO_EFFECT_AT.match(lines[line - 1], column)
                ):
                    yield Mutant(path.as_posix(), line, operator, occurrence)


def passes(run: Callable[[], int], *, limited: bool = True) -> bool:
    """Whether `run` returns 0, in a silent process of its own."""
    if child := os.fork():
        return os.waitpid(child, 0)[1] == 0
    try:
        for stream in (1, 2):
            os.dup2(os.open(os.devnull, os.O_WRONLY), stream)
        if limited:
            resource.setrlimit(resource.RLIMIT_AS, (MEMORY_LIMIT, MEMORY_LIMIT))
            resource.setrlimit(resource.RLIMIT_CPU, (CPU_SECONDS, CPU_SECONDS))
        os._exit(run())
    finally:
        os._exit(1)


class Reach:
    """Which tests reach each line, from one run of them all. The test named "" is the import of the modules."""

    def __init__(self, store: Path) -> None:
        self.store, self.seconds = store, dict[str, float]()
        self.measuring = coverage.Coverage(data_file=store, include=[f"{package}/*" for package in PACKAGES])

    def pytest_runtest_logstart(self, nodeid: str) -> None:
        self.measuring.switch_context(nodeid)

    def pytest_runtest_logreport(self, report: pytest.TestReport) -> None:
        self.seconds[report.nodeid] = self.seconds.get(report.nodeid, 0) + report.duration

    def record(self) -> int:
        with self.measuring.collect():
            status = pytest.main([*PYTEST, *TESTS], plugins=[self])
        self.measuring.save()
        self.store.with_suffix(".json").write_text(json.dumps(self.seconds))
        return status

    def load(self) -> None:
        self.measuring.load()
        self.seconds = json.loads(self.store.with_suffix(".json").read_text())

    def tests_of(self, mutant: Mutant) -> tuple[bool, list[str]]:
        """Whether the line runs on import, and the tests to try. For such a line, those are all that use its file."""
        by_line = self.measuring.get_data().contexts_by_lineno(str(Path(mutant.path).resolve()))
        reaching = set(by_line.get(mutant.line, [""]))
        if on_import := "" in reaching:
            folder = Path(mutant.path).resolve().parent
            data = self.measuring.get_data()
            beside = [data.contexts_by_lineno(name) for name in data.measured_files() if Path(name).parent == folder]
            reaching = {test for lines in beside for tests in lines.values() for test in tests}
            reaching |= {test for test in self.seconds if "released" in test}
        return on_import, sorted(reaching - {""}, key=self.seconds.__getitem__)


def code_objects(code: CodeType) -> Iterator[CodeType]:
    yield code
    for constant in code.co_consts:
        if isinstance(constant, CodeType):
            yield from code_objects(constant)


def plant_in_memory(mutant: Mutant, functions: list[FunctionType]) -> None:
    """Gives the imported functions their mutated code, which spares importing and collecting again."""
    name = str(Path(mutant.path).resolve())
    old, new = (code_objects(compile(source, name, "exec")) for source in mutant.sources())
    replaced = dict(zip(old, new, strict=True))
    for function in functions:
        if function.__code__.co_filename == name:
            function.__code__ = replaced.get(function.__code__, function.__code__)


class Trial:
    """A pytest plugin that collects the tests once, and then hands them to `work` instead of running them."""

    def __init__(self, work: Callable[[Callable[[list[str]], int]], Any]) -> None:
        self.work = work

    def pytest_runtestloop(self, session: pytest.Session) -> bool:
        items = {item.nodeid: item for item in session.items}

        def failures(tests: list[str]) -> int:
            chosen = [items[test] for test in tests]
            pairs = zip(chosen, [*chosen[1:], None], strict=False)
            return int(any(report.failed for one, after in pairs for report in runtestprotocol(one, False, after)))

        self.answer = self.work(failures) if not session.testsfailed else 1
        return True

    def run(self, paths: list[str]) -> Any:
        self.answer = 1
        pytest.main([*PYTEST, "-s", "-qq", "--disable-warnings", *paths], plugins=[self])
        return self.answer


def survives_import(mutant: Mutant, tests: list[str]) -> bool:
    path, (source, mutated) = Path(mutant.path), mutant.sources()
    files = sorted({test.partition("::")[0] for test in tests})
    try:
        path.write_text(mutated, "utf-8")
        Path(importlib.util.cache_from_source(path)).unlink(missing_ok=True)
        return passes(lambda: Trial(lambda failures: failures(tests)).run(files))
    finally:
        path.write_text(source, "utf-8")
        Path(importlib.util.cache_from_source(path)).unlink(missing_ok=True)


def shown(mutant: Mutant, survived: bool) -> bool:
    if survived:
        changes = (line for line in difflib.ndiff(*map(str.splitlines, mutant.sources())) if line[0] in "+-")
        print(f"{mutant.path}:{mutant.line}", *(f"  {line[0]} {line[1:].strip()}" for line in changes), sep="\n")
    return survived


def count_survivors(sample: list[Mutant], reach: Reach) -> int:
    trials = [(mutant, *reach.tests_of(mutant)) for mutant in sample]
    count = sum(shown(mutant, survives_import(mutant, tests)) for mutant, on_import, tests in trials if on_import)

    def try_the_others(failures: Callable[[list[str]], int]) -> int:
        for package in PACKAGES:
            for path in Path(package).rglob("*.py"):
                importlib.import_module(".".join(path.with_suffix("").parts).removesuffix(".__init__"))
        importlib.import_module("uncertainty.reporting.format_1_units").registry()
        functions = [found for found in gc.get_objects() if type(found) is FunctionType]
        if not passes(lambda: failures(list(reach.seconds)[::20])):
            raise SystemExit("The tests fail without a mutant.")

        def survives(mutant: Mutant, tests: list[str]) -> bool:
            return passes(lambda: plant_in_memory(mutant, functions) or failures(tests))

        return sum(shown(mutant, survives(mutant, tests)) for mutant, on_import, tests in trials if not on_import)

    return count + Trial(try_the_others).run(list(TESTS))


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("--count", type=int, default=300)
    parser.add_argument("--seed", type=int, default=1)
    parser.add_argument("--only", default="", metavar="PATTERN", help="of the places, which read `path:line`")
    arguments = parser.parse_args()
    sys.stdout.reconfigure(line_buffering=True)
    sys.dont_write_bytecode = False
    for name in LIBRARIES:
        importlib.import_module(name)
    with tempfile.TemporaryDirectory() as folder:
        sys.path[0] = str(shutil.copytree(ROOT, Path(folder) / "checkout", ignore=shutil.ignore_patterns(".*")))
        os.chdir(sys.path[0])
        mutants = [each for each in all_mutants() if re.search(arguments.only, f"{each.path}:{each.line}")]
        sample = random.Random(arguments.seed).sample(mutants, min(arguments.count, len(mutants)))
        reach = Reach(Path(folder) / "reach")
        if not passes(reach.record, limited=False):
            sys.exit("The tests fail without a mutant.")
        reach.load()
        survivors = count_survivors(sample, reach)
    print(f"{len(sample) - survivors} of {len(sample)} mutants were caught, drawn from {len(mutants)}.")


if __name__ == "__main__":
    main()
