"""From what a file holds to an instance: recognise the format, read a draft, and complete it."""

import re
from collections.abc import Callable
from functools import partial

from top_ref.formats import json_format
from top_ref.formats.draft.completion import complete
from top_ref.formats.draft.record import Draft
from top_ref.formats.instances import mctopmtw, ml4co, toptw, tsplib
from top_ref.formats.instances.catalogue import FORMATS, READERS
from top_ref.formats.options import Options
from top_ref.formats.problems import read_or_report
from top_ref.formats.tables.sheet import Source
from top_ref.model.errors import InputError, unknown_name
from top_ref.model.instance import Instance

_WORD_BUT_FOR_A_HEADER = re.compile(r"\b(?!(?:n|m|tmax)\b)[^\W\d]", re.IGNORECASE)


def parse(source: Source, name: str, options: Options) -> Instance:
    """Read an instance from text or sheets. ``name`` serves where they give none."""
    if options.format not in (None, *FORMATS):
        raise unknown_name("format", str(options.format), FORMATS)
    kind = options.format or (_evident_format(source) if isinstance(source, str) else "csv")
    for_tables = (options.columns, options.matrix, options.fleet, options.sheet)
    if isinstance(source, str) and kind in READERS and all(each is None for each in for_tables):
        return read_or_report(partial(_from_text, READERS[kind], source, name), options)
    from top_ref.formats import assembly  # a benchmark's file need not wait for the tables' readers

    return assembly.parse(source, kind, name, options)


def _from_text(
    reader: Callable[[str, Options], Draft], text: str, name: str, options: Options
) -> Instance:
    return complete(reader(text, options), options, name)


def _evident_format(text: str) -> str | None:
    """``None`` stands for rows that may have headings, and otherwise are read as Chao's."""
    beginning = text[:1000].lstrip()
    if json_format.recognises(text) or (beginning[:1] == "[" and not beginning[1:2].isalpha()):
        return "json"
    if beginning.lower().startswith(("<!doctype", "<html", "<?xml")):
        raise InputError("this is a web page or XML; download the raw file instead")
    if tsplib.recognises(text):
        return "tsplib"
    if ml4co.recognises(text):
        return "ml4co"
    if mctopmtw.recognises(text):
        return "mctopmtw"
    if toptw.recognises(text):
        return "toptw"
    return None if _WORD_BUT_FOR_A_HEADER.search(text[:200_000]) else "chao"
