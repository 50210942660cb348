"""Write an instance in the format that a file's name promises, unless that would lose something."""

import warnings
from array import array
from collections.abc import Callable, Iterable, Sequence
from itertools import chain
from pathlib import Path

from top_ref.files import AnyPath, warn, write_atomically
from top_ref.formats import json_format
from top_ref.formats.instances.tsplib import METRICS
from top_ref.formats.options import Options
from top_ref.formats.reading import parse
from top_ref.formats.tables import FORMAT
from top_ref.formats.tables.csv_text import as_csv, as_text_cell
from top_ref.formats.values.units import implied_unit
from top_ref.model.errors import InputError, InputWarning
from top_ref.model.instance import Instance
from top_ref.model.values import spell
from top_ref.model.wording import some

_NO_PART = ("name", "depots", "unit", "clock", "first_day", "hours", "details")
_PARTS = {
    "geographic": "latitude and longitude",
    "service": "the service times",
    "start": "which point is the start",
    "end": "which point is the end",
    "windows": "the time windows",
    "required": "the required visits",
    "allowed": "the allowed vehicles",
    "long_decimals": "some digits",
}


def write(instance: Instance, path: AnyPath) -> None:
    """Write an instance as .json, .txt (Chao), .csv or .oplib, unless that would lose something."""
    suffix = Path(path).suffix.lower()
    if suffix not in WRITERS:
        raise InputError(f"cannot write {path}: the name must end in {', '.join(WRITERS)}")
    try:
        if suffix != ".json":
            _refuse_to_lose(instance.constraints, suffix)
        text = WRITERS[suffix](instance)
        if suffix != ".json":
            _check_nothing_is_lost(instance, text, suffix)
    except InputError as error:
        raise InputError(f"cannot write {path}: {error}; .json keeps everything") from None
    write_atomically(path, text)
    if suffix == ".oplib" and (beyond := _beyond_oplib(instance)):
        warn(
            f"{path} goes beyond OPLib's format, with {some(beyond, 12)}: top_ref reads it back, "
            "but other programs may refuse or misread it"
        )


def _check_nothing_is_lost(instance: Instance, text: str, suffix: str) -> None:
    """Read the text back, and name whatever differs. A name is not part of the problem."""
    with warnings.catch_warnings(action="ignore", category=InputWarning):
        again = parse(text.removeprefix("\ufeff"), instance.name, Options())
    changed = [key for key, value in vars(instance).items() if value != vars(again)[key]]
    _refuse_to_lose([key for key in changed if key not in _NO_PART], suffix)
    if instance.details != again.details:
        columns = ", ".join(map(repr, instance.details))
        warn(f"{suffix} does not keep the columns {columns}, which play no part in the problem")


def _refuse_to_lose(keys: Sequence[str], suffix: str) -> None:
    if keys:
        lost = (_PARTS.get(key, f"the {key}".replace("_", " ")) for key in keys)
        raise InputError(f"{suffix} would lose {', '.join(lost)}")


def _written(instance: Instance, field: str) -> list[str]:
    return [spell(instance.written(field, point)) for point in range(instance.size)]


def _as_chao(instance: Instance) -> str:
    _refuse_to_lose(["matrix"] * (instance.matrix is not None), ".txt")
    header = f"n {instance.size}\nm {instance.vehicles}\ntmax {spell(instance.written('tmax'))}\n"
    columns = _written(instance, "x"), _written(instance, "y"), map(spell, instance.scores)
    return header + "".join("\t".join(row) + "\n" for row in zip(*columns, strict=True))


def _as_table(instance: Instance) -> str:
    """The settings stand in comment lines above it."""
    _refuse_to_lose(["matrix"] * (instance.matrix is not None), ".csv")
    settings = {
        "format": FORMAT,
        "name": as_text_cell(instance.name).removeprefix("'"),
        "vehicles": instance.vehicles,
        "tmax": spell(instance.written("tmax")),
        "start": instance.start,
        "end": "open" if instance.end is None else instance.end,
        "metric": None if instance.metric in ("euclidean", "great_circle") else instance.metric,
        "speed": instance.speed and spell(instance.speed),
        "unit": None if instance.unit == implied_unit(instance) else instance.unit,
        "base_score": spell(instance.base_score) if instance.base_score else None,
    }
    x, y = ("longitude", "latitude") if instance.metric == "great_circle" else ("x", "y")
    service = _written(instance, "service")
    table = {
        "label": [as_text_cell(label) for label in instance.labels or ()],
        x: _written(instance, "x"),
        y: _written(instance, "y"),
        "score": [spell(score) for score in instance.scores],
        "service": service if set(service) != {"0"} else [],
    }
    for heading, texts in instance.details.items():
        table[f"{as_text_cell(heading)} (detail)"] = [as_text_cell(text) for text in texts]
    above = ([f"# {key}: {value}"] for key, value in settings.items() if value is not None)
    filled = ([heading, *cells] for heading, cells in table.items() if cells)
    return as_csv([*above, *zip(*filled, strict=True)])


def _as_oplib(instance: Instance) -> str:
    """It has what ``_beyond_oplib`` names only where that is needed."""

    def section(name: str, *columns: Iterable[str]) -> list[str]:
        rows = enumerate(zip(*columns, strict=True), start=1)
        return [f"{name}_SECTION", *(f"{node} {' '.join(row)}" for node, row in rows)]

    kind = next((kind for kind, metric in METRICS.items() if metric == instance.metric), None)
    _refuse_to_lose([f"metric {instance.metric}"] * (kind is None), ".oplib")
    lines = [f"NAME : {' '.join(instance.name.split())}", "TYPE : OP"]
    lines += [f"DIMENSION : {instance.size}", f"COST_LIMIT : {spell(instance.written('tmax'))}"]
    lines += [f"VEHICLES : {instance.vehicles}"] * (instance.vehicles > 1)
    lines.append(f"EDGE_WEIGHT_TYPE : {kind}")
    if instance.matrix is not None:
        display = "NO_DISPLAY" if instance.x is None else "TWOD_DISPLAY"
        lines += ["EDGE_WEIGHT_FORMAT : FULL_MATRIX", f"DISPLAY_DATA_TYPE : {display}"]
        lines += ["EDGE_WEIGHT_SECTION", *(" ".join(map(spell, row)) for row in instance.matrix)]
    if instance.x is not None:
        name = "NODE_COORD" if instance.matrix is None else "DISPLAY_DATA"
        lines += section(name, _written(instance, "x"), _written(instance, "y"))
    scores = list(instance.scores)
    scores[instance.start] = instance.base_score
    lines += section("NODE_SCORE", map(spell, scores))
    if any(instance.service):
        lines += section("SERVICE_TIME", _written(instance, "service"))
    return "\n".join([*lines, "DEPOT_SECTION", str(instance.start + 1), "-1", "EOF", ""])


def _beyond_oplib(instance: Instance) -> list[str]:
    """What ``_as_oplib`` writes that OPLib lacks, and that its programs would refuse or misread."""
    matrix = instance.matrix or ()
    numbers = {
        "travel times": chain.from_iterable(matrix),
        "scores": [*instance.scores, instance.base_score],
        "a budget": [instance.tmax],
    }
    found = {
        "several vehicles (VEHICLES)": instance.vehicles > 1,
        "unrounded distances (EXACT_2D)": instance.metric == "euclidean",
        "service times (SERVICE_TIME_SECTION)": any(instance.service),
        "an asymmetric matrix": any(
            row[:a] != array("d", (r[a] for r in matrix[:a])) for a, row in enumerate(matrix)
        ),
        "a depot other than node 1": instance.start != 0,
    }
    for what, values in numbers.items():
        distinct = set(values)
        found[f"{what} with fractions"] = any(value % 1 for value in distinct)
        found[f"{what} beyond 32-bit integers"] = max(distinct, default=0) >= 2**31
    return [what for what, used in found.items() if used]


WRITERS: dict[str, Callable[[Instance], str]] = {
    ".json": lambda instance: json_format.dumps(json_format.instance_to_json(instance)),
    ".txt": _as_chao,
    ".csv": _as_table,
    ".oplib": _as_oplib,
}
