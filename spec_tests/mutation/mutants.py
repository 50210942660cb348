"""Every way to damage a source file by one small change, such as ``<`` for ``<=``."""

import ast
import copy
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from pathlib import Path

ROOT = Path(__file__).parents[2]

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

MEMORY = 2 * 2**30
"""Bytes that a mutant may take."""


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


def mutants(sources: Sequence[str]) -> list[Mutant]:
    """Every mutant of some files or folders."""
    paths = [ROOT / source for source in sources]
    files = [file for p in paths for file in (sorted(p.rglob("*.py")) if p.is_dir() else [p])]
    return [
        Mutant(file.relative_to(ROOT), node, replacement)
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
