"""The solutions in a folder, and the instance that each is for."""

import re
from collections.abc import Callable
from contextlib import suppress
from functools import cache
from pathlib import Path

from top_ref import datasets
from top_ref.batch.finding import PASSED_OVER, Found, visible_files
from top_ref.files import read_text
from top_ref.formats import json_format
from top_ref.model.errors import InputError
from top_ref.model.instance import Instance


def solution_files(folder: Path, instances: list[Found]) -> list[Path]:
    """Every file of a folder and its subfolders, but for hidden ones and the instances."""
    sources = {Path(each.source).resolve() for each in instances}
    files = (path for path in visible_files(folder) if path.suffix.lower() not in PASSED_OVER)
    paths = [path for path in files if path.resolve() not in sources]
    if not paths:
        raise InputError(f"{folder} holds no solution")
    return paths


class Pairing:
    """Finds a solution's instance by name, among those given or else among the public ones."""

    def __init__(self, given: list[Found], load_public: Callable[[str], Instance]) -> None:
        self.given, self.load_public = given, cache(load_public)
        self.by_name: dict[str, list[Instance]] = {}
        for each in given:
            for name in {each.instance.name, _stem(each.source)} - {""}:
                self.by_name.setdefault(name.lower(), []).append(each.instance)
        self.names = set(self.by_name or datasets.records())

    def instance_for(self, path: Path, folder: Path) -> Instance:
        """The only instance; or the one that is named in the file, in its name or in its folder's.

        An instance goes by its own name and by that of its file. Where several share the name
        that a solution states, the solution's file name may still tell them apart.
        """
        if len(self.given) == 1:
            return self.given[0].instance
        problem = "neither it nor its name says which instance it is for"
        texts = [_stated_instance(path), *reversed(path.relative_to(folder).parts)]
        for name in filter(None, map(self._name_in, texts)):
            if not self.given:
                return self.load_public(datasets.records()[name].name)
            first, *others = self.by_name[name]
            if all(other == first for other in others):
                return first
            problem = f"{1 + len(others)} different instances are named {name}"
        raise InputError(f"{path}: {problem}")

    def _name_in(self, text: str) -> str | None:
        """The longest name that stands as whole words: p1.2.r in tabu_p1.2.r-seed3.sol."""
        parts = re.findall(r"[^\W_]+|.", text.lower())
        stretches = ("".join(parts[i:j]) for j in range(len(parts) + 1) for i in range(j))
        return max((name for name in stretches if name in self.names), key=len, default=None)


def _stem(source: str) -> str:
    """A file's name without its extension. The last part of p1.2.a is no extension."""
    path = Path(source)
    return path.name if len(path.suffix) < 3 else path.stem


def _stated_instance(path: Path) -> str:
    with suppress(InputError):
        if json_format.recognises(text := read_text(path)):
            return str(json_format.loads(text).get("instance") or "")[:200]
    return ""
