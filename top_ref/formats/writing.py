"""Write an instance in the format that a file's name promises, unless that would lose something."""

import warnings
from collections.abc import Callable
from pathlib import Path

from top_ref.files import AnyPath, warn, write_atomically
from top_ref.formats import json_format
from top_ref.formats.instances import chao, tsplib
from top_ref.formats.options import Options
from top_ref.formats.reading import parse
from top_ref.formats.tables import writer
from top_ref.model.errors import InputError, InputWarning
from top_ref.model.instance import Instance
from top_ref.model.wording import some

WRITERS: dict[str, Callable[[Instance], str]] = {
    ".json": lambda instance: json_format.dumps(json_format.instance_to_json(instance)),
    ".txt": chao.render,
    ".csv": writer.render,
    ".oplib": tsplib.render,
}

_NO_PART = ("name", "depots", "unit", "clock", "first_day", "hours", "details")
_PARTS = {
    "labels": "the labels",
    "matrix": "the matrix",
    "metric": "the metric",
    "speed": "the speed",
    "geographic": "latitude and longitude",
    "service": "the service times",
    "start": "which point is the start",
    "end": "which point is the end",
    "base_score": "the base score",
    "scores": "a score",
    "windows": "the time windows",
    "required": "the required visits",
    "allowed": "the allowed vehicles",
    "fleet": "the fleet",
    "limits": "the limits",
}


def write(instance: Instance, path: AnyPath) -> None:
    """Write an instance as .json, .txt (Chao), .csv or .oplib, unless that would lose something."""
    suffix = Path(path).suffix.lower()
    if suffix not in WRITERS:
        raise InputError(f"cannot write {path}: the name must end in {', '.join(WRITERS)}")
    try:
        if suffix != ".json" and instance.constraints:
            lost = ", ".join(_PARTS[constraint] for constraint in instance.constraints)
            raise InputError(f"{suffix} would lose {lost}")
        text = WRITERS[suffix](instance)
        if suffix != ".json":
            _check_nothing_is_lost(instance, text, suffix)
    except InputError as error:
        raise InputError(f"cannot write {path}: {error}; .json keeps everything") from None
    write_atomically(path, text)
    if suffix == ".oplib" and (beyond := tsplib.extensions(instance)):
        warn(
            f"{path} goes beyond OPLib's format, with {some(beyond, 12)}: top_ref reads it back, "
            "but other programs may refuse or misread it"
        )


def _check_nothing_is_lost(instance: Instance, text: str, suffix: str) -> None:
    """Read the text back, and name whatever differs. A name is not part of the problem."""
    with warnings.catch_warnings(action="ignore", category=InputWarning):
        again = parse(text.removeprefix("\ufeff"), instance.name, Options())
    lost = [key for key, value in vars(instance).items() if value != vars(again)[key]]
    lost = [_PARTS.get(key, "some digits") for key in lost if key not in _NO_PART]
    if lost:
        raise InputError(f"{suffix} would lose {', '.join(dict.fromkeys(lost))}")
    if instance.details != again.details:
        columns = ", ".join(map(repr, instance.details))
        warn(f"{suffix} does not keep the columns {columns}, which play no part in the problem")
