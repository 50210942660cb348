"""``algorithms``: the registry, for people and for programs."""

import argparse
import dataclasses
import json
from math import inf
from typing import Any

from top_ref import registry
from top_ref.model.algorithm import Algorithm

FORMAT = "top-ref/algorithms/1"


def configure(parser: argparse.ArgumentParser) -> None:
    """Declare the arguments."""
    parser.add_argument("names", nargs="*", metavar="NAME", help="explain these in full")
    parser.add_argument("--json", action="store_true", help="print one JSON object")


def run(arguments: argparse.Namespace) -> int:
    """List every algorithm, or explain the parameters of those named."""
    chosen = [registry.find(name) for name in arguments.names] or registry.ALGORITHMS.values()
    rows = [describe(algorithm) for algorithm in chosen]
    if arguments.json:
        print(json.dumps({"format": FORMAT, "algorithms": rows}, indent=1))
    elif arguments.names:
        print("\n\n".join(map(_in_full, rows)))
    else:
        print(_listing(rows))
    return 0


def describe(algorithm: Algorithm) -> dict[str, Any]:
    """One row of the registry as JSON values."""
    fields = (field for field in dataclasses.fields(algorithm.defaults) if field.metadata)
    return {
        "name": algorithm.name,
        "summary": algorithm.summary,
        "source": algorithm.source,
        "version": algorithm.version,
        "default": algorithm.name == registry.DEFAULT,
        "randomised": algorithm.randomised,
        "takes_initial": algorithm.takes_initial,
        "extra": algorithm.extra and algorithm.extra[1],
        "parameters": {
            field.name: _parameter(field, getattr(algorithm.defaults, field.name))
            for field in fields
        },
    }


def _parameter(field: "dataclasses.Field[Any]", default: Any) -> dict[str, Any]:
    rules = field.metadata
    kind = {bool: "boolean", int: "integer", float: "number", str: "string"}[type(field.default)]
    described = {"default": default, "type": kind, "meaning": rules["meaning"]}
    if kind == "string":
        described["choices"] = list(rules["choices"])
    elif kind != "boolean":
        described.update(least=rules["least"], most=None if rules["most"] == inf else rules["most"])
    return described


def _listing(rows: list[dict[str, Any]]) -> str:
    """The algorithms under their sources, each with its parameters' defaults."""
    import textwrap

    indent = " " * (max(len(row["name"]) for row in rows) + 4)
    lines = []
    for source in dict.fromkeys(row["source"] for row in rows):
        lines.append(f"Source: {source}")
        for row in (row for row in rows if row["source"] == source):
            lines.append(f"  {row['name']}".ljust(len(indent)) + row["summary"])
            defaults = " ".join(_default(*item) for item in row["parameters"].items())
            wrapped = textwrap.wrap(defaults, 100 - len(indent), break_on_hyphens=False)
            lines += [indent + line for line in wrapped]
        lines.append("")
    return "\n".join([*lines, "'top-ref algorithms NAME' explains an algorithm's parameters."])


def _in_full(row: dict[str, Any]) -> str:
    lines = [
        f"{row['name']}: {row['summary']}",
        f"Source: {row['source']}",
        f"Depends on the seed: {'yes' if row['randomised'] else 'no'}",
        f"Takes --initial: {'yes' if row['takes_initial'] else 'no'}",
        *([f"Needs the '{row['extra']}' extra"] if row["extra"] else []),
        "Parameters, set with --param KEY=VALUE:" if row["parameters"] else "No parameters.",
    ]
    for name, parameter in row["parameters"].items():
        lines.append(f"  {_default(name, parameter)}  ({_allowed(parameter)})")
        lines.append(f"      {parameter['meaning']}")
    return "\n".join(lines)


def _default(name: str, parameter: dict[str, Any]) -> str:
    return f"{name}={str(parameter['default']).lower()}"


def _allowed(parameter: dict[str, Any]) -> str:
    if "least" not in parameter:
        return ", ".join(parameter.get("choices", ["true", "false"]))
    top = "or more" if parameter["most"] is None else f"to {parameter['most']}"
    return f"{parameter['type']}, {parameter['least']} {top}"
