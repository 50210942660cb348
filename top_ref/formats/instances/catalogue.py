"""The reader of each format that is not a table."""

from collections.abc import Callable

from top_ref.formats import json_format
from top_ref.formats.draft.record import Draft
from top_ref.formats.instances import chao, mctopmtw, ml4co, toptw, tsplib
from top_ref.formats.options import Options

READERS: dict[str, Callable[[str, Options], Draft]] = {
    "chao": chao.parse,
    "dang": chao.parse,
    "tsiligirides": chao.parse,
    "toptw": toptw.parse,
    "mctopmtw": mctopmtw.parse,
    "tsplib": tsplib.parse,
    "oplib": tsplib.parse,
    "ml4co": ml4co.parse,
    "json": lambda text, _: json_format.draft_from_json(json_format.loads(text)),
}
FORMATS = (*READERS, "csv")
