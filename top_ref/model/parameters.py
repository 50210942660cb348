"""Parameter dataclasses that describe and validate themselves."""

import dataclasses
from collections.abc import Iterable, Mapping, Sequence
from math import inf, isfinite
from typing import Any, TypeVar

from top_ref.model.errors import InputError, unknown_name
from top_ref.model.solution import Setting

T = TypeVar("T", bool, int, float, str)
P = TypeVar("P")


def setting(
    default: T, meaning: str, *, least: float = 0, most: float = inf, choices: Sequence[str] = ()
) -> T:
    """Declare a parameter. It has the type of its default, and a range or a list of choices."""
    rules = {"meaning": meaning, "least": least, "most": most, "choices": tuple(choices)}
    return dataclasses.field(default=default, metadata=rules)


@dataclasses.dataclass(frozen=True)
class Parameters:
    """The base of every parameter dataclass: it checks each ``setting`` on construction."""

    def __post_init__(self) -> None:
        for field in dataclasses.fields(self):
            if field.metadata:
                _check(field, getattr(self, field.name))


def as_settings(parameters: Any) -> dict[str, Setting]:
    """The values of the fields that a user can set by name."""
    fields = dataclasses.fields(parameters)
    return {field.name: getattr(parameters, field.name) for field in fields if field.metadata}


def read_settings(pairs: Iterable[str]) -> dict[str, str]:
    """Split each KEY=VALUE of the command line."""
    settings = {}
    for pair in pairs:
        key, equals, value = pair.partition("=")
        if not equals:
            raise InputError(f"a parameter is written KEY=VALUE, not {pair!r}")
        settings[key.strip().replace("-", "_")] = value.strip()
    return settings


def with_settings(defaults: P, settings: Mapping[str, Setting]) -> P:
    """Apply settings to the defaults. Text is parsed, and '-' in a name stands for '_'."""
    known = as_settings(defaults)
    changes = {}
    for key, value in settings.items():
        name = key.replace("-", "_")
        if name not in known:
            raise unknown_name("parameter", key, known)
        changes[name] = _parse(value, type(known[name]))
    return dataclasses.replace(defaults, **changes)  # type: ignore[type-var]


def _parse(value: Setting, kind: type) -> Setting:
    """Convert to the parameter's type where possible; ``_check`` refuses the rest."""
    if kind is bool and isinstance(value, str):
        return {"true": True, "false": False, "1": True, "0": False}.get(value.lower(), value)
    if isinstance(value, str) or (kind is float and type(value) is int):
        try:
            parsed: Setting = kind(value)
        except (ValueError, OverflowError):
            return value
        return parsed
    return value


def _check(field: "dataclasses.Field[Any]", value: Any) -> None:
    kind: type = type(field.default)
    rules = field.metadata
    if kind is str:
        if value not in rules["choices"]:
            raise unknown_name(f"value of {field.name}", str(value), rules["choices"])
    elif kind is bool:
        if type(value) is not bool:
            raise InputError(f"{field.name} must be true or false, not {value!r}")
    else:
        number = type(value) is int or (kind is float and type(value) is float and isfinite(value))
        if not (number and rules["least"] <= value <= rules["most"]):
            what = "a whole number" if kind is int else "a number"
            top = f" and at most {rules['most']}" if rules["most"] < inf else ""
            raise InputError(
                f"{field.name} must be {what} of at least {rules['least']}{top}, not {value!r}"
            )
