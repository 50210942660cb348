"""Damage the source in one small way at a time, and count how often the tests notice.

    python -m perf.mutants top_ref/checker --tests spec_tests/checker --sample 100

The mutants are drawn evenly from all that the operators below can make. The work is done in a copy
of the project. A mutant is killed if a test fails, or if the tests take four times their usual CPU
time. Each survivor is either harmless or a gap in the tests. This needs Linux or macOS.
"""

import argparse
import ast
import copy
import os
import random
import resource
import shutil
import subprocess
import sys
import tempfile
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path

ROOT = Path(__file__).parents[1]

OPERATORS: dict[type, type] = {
    ast.Lt: ast.LtE,
    ast.LtE: ast.Lt,
    ast.Gt: ast.GtE,
    ast.GtE: ast.Gt,
    ast.Eq: ast.NotEq,
    ast.NotEq: ast.Eq,
    ast.In: ast.NotIn,
    ast.NotIn: ast.In,
    ast.Is: ast.IsNot,
    ast.IsNot: ast.Is,
    ast.And: ast.Or,
    ast.Or: ast.And,
    ast.Add: ast.Sub,
    ast.Sub: ast.Add,
    ast.Mult: ast.Div,
    ast.Div: ast.Mult,
    ast.FloorDiv: ast.Mult,
    ast.Mod: ast.FloorDiv,
}
NAMES = {"min": "max", "max": "min", "any": "all", "all": "any"}
MEMORY = 4 * 2**30


@dataclass(frozen=True)
class Mutant:
    """One node of one file, replaced."""

    path: Path
    """Relative to the project."""
    original: ast.expr | ast.stmt
    replacement: ast.AST

    def source(self, text: str) -> str:
        """The file's text with the damage done."""
        node, lines = self.original, text.encode().splitlines(keepends=True)
        head = b"".join(lines[: node.lineno - 1]) + lines[node.lineno - 1][: node.col_offset]
        tail = lines[node.end_lineno - 1][node.end_col_offset :] + b"".join(
            lines[node.end_lineno :]
        )
        new = ast.unparse(self.replacement)
        return head.decode() + (f"({new})" if isinstance(node, ast.expr) else new) + tail.decode()

    def __str__(self) -> str:
        old, new = (ast.unparse(node)[:90] for node in (self.original, self.replacement))
        return f"{self.path}:{self.original.lineno}: {old}  ->  {new}"


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("sources", nargs="+", help="files or folders to mutate")
    parser.add_argument("--tests", nargs="+", required=True, help="the cheapest first")
    parser.add_argument("--sample", type=int, default=100)
    parser.add_argument("--seed", type=int, default=0)
    parser.add_argument("--only", help="a former output: try its survivors again")
    arguments = parser.parse_args()
    command = [sys.executable, "-m", "pytest", "-xq", "--tb=no", "--assert=plain", "--ff"]
    command += ["-p", "no:xdist", *arguments.tests]
    with project_copy() as folder:
        chosen = sample(folder, arguments.sources, arguments.sample, arguments.seed)
        if arguments.only:
            chosen = _survivors_in(Path(arguments.only), mutants(folder, arguments.sources))
        status, seconds = run(command, folder, cpu_limit=3600)
        if status:
            sys.exit("the tests fail without any mutant")
        survivors = 0
        for mutant in chosen:
            with applied(mutant, folder):
                survived = run(command, folder, cpu_limit=4 * seconds)[0] == 0
            survivors += survived
            print("SURVIVED" if survived else "killed  ", mutant, flush=True)
    print(f"killed {len(chosen) - survivors} of {len(chosen)}")


def _survivors_in(report: Path, every: list[Mutant]) -> list[Mutant]:
    """Line numbers are ignored, so that the source may have been edited since."""
    lines = (line for line in report.read_text().splitlines() if line.startswith("SURVIVED"))
    wanted = {tuple(line.split(None, 1)[1].split(":", 2)[::2]) for line in lines}
    return [mutant for mutant in every if tuple(str(mutant).split(":", 2)[::2]) in wanted]


def sample(folder: Path, sources: Sequence[str], count: int, seed: int) -> list[Mutant]:
    """So many mutants, in random order."""
    every = mutants(folder, sources)
    return random.Random(seed).sample(every, min(count, len(every)))


def mutants(folder: Path, sources: Sequence[str]) -> list[Mutant]:
    """Every mutant of some files or folders."""
    paths = [folder / source for source in sources]
    files = [file for p in paths for file in (sorted(p.rglob("*.py")) if p.is_dir() else [p])]
    return [
        Mutant(file.relative_to(folder), node, replacement)
        for file in files
        for node in _running_code(ast.parse(file.read_text(encoding="utf-8")))
        for replacement in _replacements(node)
    ]


def _running_code(node: ast.AST) -> Iterator[ast.AST]:
    """The nodes outside annotations, decorators, the text of messages, and assertions.

    The ``strict`` of ``zip`` is an assertion too.
    """
    if isinstance(node, ast.keyword) and node.arg == "strict":
        return
    yield node
    for name, value in ast.iter_fields(node):
        if name not in ("annotation", "returns", "decorator_list"):
            for child in value if isinstance(value, list) else [value]:
                if isinstance(child, ast.AST) and not isinstance(child, ast.Assert | ast.JoinedStr):
                    yield from _running_code(child)


def _replacements(node: ast.AST) -> Iterator[ast.AST]:
    if isinstance(node, ast.BinOp | ast.BoolOp | ast.AugAssign) and type(node.op) in OPERATORS:
        changed = copy.copy(node)
        changed.op = OPERATORS[type(node.op)]()
        yield changed
    if isinstance(node, ast.Compare):
        for i, operator in enumerate(node.ops):
            operators = [*node.ops[:i], OPERATORS[type(operator)](), *node.ops[i + 1 :]]
            yield ast.Compare(node.left, operators, node.comparators)
    elif isinstance(node, ast.UnaryOp) and isinstance(node.op, ast.Not | ast.USub):
        yield node.operand
    elif isinstance(node, ast.Constant) and type(node.value) in (bool, int, float):
        yield ast.Constant(not node.value if isinstance(node.value, bool) else node.value + 1)
    elif isinstance(node, ast.Name) and node.id in NAMES:
        yield ast.Name(NAMES[node.id])
    elif isinstance(node, ast.Break | ast.Continue):
        yield ast.Continue() if isinstance(node, ast.Break) else ast.Break()
    elif isinstance(node, ast.Expr) and isinstance(node.value, ast.Call):
        yield ast.Pass()


@contextmanager
def project_copy() -> Iterator[Path]:
    """A temporary copy of the source, the tests and their data."""
    with tempfile.TemporaryDirectory() as name:
        ignore = shutil.ignore_patterns(".*", "__pycache__")
        yield Path(shutil.copytree(ROOT, Path(name) / "project", ignore=ignore))


@contextmanager
def applied(mutant: Mutant, folder: Path) -> Iterator[None]:
    """Keep a mutant in the copy for a while."""
    file = folder / mutant.path
    text = file.read_text(encoding="utf-8")
    try:
        _rewrite(file, mutant.source(text))
        yield
    finally:
        _rewrite(file, text)


def _rewrite(file: Path, text: str) -> None:
    """Python would trust old bytecode for a file of the same size written in the same second."""
    file.write_text(text, encoding="utf-8")
    for cached in (file.parent / "__pycache__").glob(f"{file.stem}.*"):
        cached.unlink()


def run(command: Sequence[str], folder: Path, cpu_limit: float) -> tuple[int, float]:
    """A command's exit status and CPU seconds, under limits that stop a runaway mutant."""

    def limit() -> None:
        resource.setrlimit(resource.RLIMIT_CPU, (int(cpu_limit) + 1,) * 2)
        resource.setrlimit(resource.RLIMIT_DATA, (MEMORY,) * 2)

    environment = os.environ | {"PYTHONPATH": str(folder), "HYPOTHESIS_PROFILE": "unshrunk"}
    before = os.times()
    try:
        status = subprocess.run(
            command,
            cwd=folder,
            env=environment,
            stdout=subprocess.DEVNULL,
            stderr=subprocess.DEVNULL,
            preexec_fn=limit,
            timeout=30 * cpu_limit,
        ).returncode
    except subprocess.TimeoutExpired:
        status = 1
    return status, sum(os.times()[2:4]) - sum(before[2:4])


if __name__ == "__main__":
    main()
