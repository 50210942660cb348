"""What the columns of another solver's table mean. The readers of instances split the text."""

import re

from top_ref.batch.jobs import Record
from top_ref.files import excerpt, located
from top_ref.formats.options import Options
from top_ref.formats.tables.csv_text import filled_width
from top_ref.formats.tables.sheet import find_table
from top_ref.formats.values.numbers import NumberStyle, looks_numeric, parse_whole
from top_ref.model.errors import InputError
from top_ref.model.wording import some

HEADINGS = {
    "instance": "instance instancename problem file name",
    "score": "score profit reward objective value result lowerbound lb",
    "algorithm": "algorithm solver method",
    "seed": "seed run",
    "cpu_seconds": "cpuseconds cpus cpu cputime seconds times time runtime",
    "best_known": "bestknown bestknownscore bks",
    "routes": "routes",
    "vehicles": "vehicles m",
    "upper_bound": "upperbound ub bound bestbound dualbound",
    "optimal": "optimal isoptimal provenoptimal proved proven",
    "status": "status",
}
"""Each column's names, in order of preference, without case, spaces and punctuation."""

NUMBERS = {
    "score": "the score",
    "cpu_seconds": "the time",
    "best_known": "the best-known score",
    "upper_bound": "the upper bound",
}

_YES, _NO = ("true", "yes", "1", "x", "*", "optimal"), ("false", "no", "0", "-", "")
_NO_BOUND = ("-", "inf", "+inf", "infinity", "nan", "none", "null", "na", "n/a")


def score_rows(text: str, needed: str, options: Options) -> tuple[dict[int, Record], list[str]]:
    """Each line's record, with the keys of ``HEADINGS``, and remarks on what was passed over.

    ``needed`` is ``score`` for a table of runs. For ``best_known``, only that figure is read.
    """
    table = find_table(text, lambda cells, _: {"instance", needed} <= _columns(cells).keys())
    if table is None:
        ours = "results of 'top-ref bench', or " if needed == "score" else ""
        raise InputError(f"expected {ours}a CSV table with the columns instance and {needed}")
    headings, rows, remarks = table.headings, {}, []
    keys = HEADINGS if needed == "score" else ("instance", "vehicles", needed)
    places = {k: _the_one(k, at, headings) for k, at in _columns(headings).items() if k in keys}
    if unused := [text for k, text in enumerate(headings) if text and k not in places.values()]:
        remarks.append(f"these columns are not used: {some(unused)}")
    for line, cells in table.rows:
        row = {key: cells[place] if place < len(cells) else "" for key, place in places.items()}
        if row["instance"].lower().rstrip(":") in ("total", "sum", "mean", "average"):
            remarks.append(f"line {line} sums up the others, and is left out")
        elif cells != headings and not _is_comment(line, cells[0], row[needed]):
            if filled_width(cells) > filled_width(headings):
                raise InputError(
                    f"line {line}: there are {filled_width(cells)} cells under fewer headings; "
                    "is there a decimal comma without quotation marks?"
                )
            rows[line] = row
    if not rows:
        raise InputError("there are no rows below the headings")
    numbers = (row.get(key, "") for row in rows.values() for key in NUMBERS)
    style = NumberStyle(numbers, options.decimal_mark, table.sheet.usual_mark)
    return {line: _record(line, row, style) for line, row in rows.items()}, remarks


def _record(line: int, row: dict[str, str], style: NumberStyle) -> Record:
    record: Record = {key: text for key, text in row.items() if text}
    if record.get("upper_bound", "").lower() in _NO_BOUND:
        del record["upper_bound"]
    with located(f"line {line}"):
        for key in ("instance", "algorithm", "score"):
            if row.get(key) == "":
                raise InputError(f"the {key} is missing")
        record |= {k: float(style.number(record[k], NUMBERS[k])) for k in NUMBERS if k in record}
        if seed := style.plain(row.get("seed", ""), "the seed"):
            record["seed"] = parse_whole(seed, "the seed", signed=True)
        if (optimal := row.get("optimal", "").lower()) not in _YES + _NO:
            raise InputError(
                f"optimal must be true or false, not {excerpt(optimal)}; "
                "a column of optimal scores is called best_known"
            )
    return record | {"optimal": optimal in _YES or row.get("status", "").lower() == "optimal"}


def _columns(headings: list[str]) -> dict[str, list[int]]:
    """The places that could hold each of our columns. Of several names, the preferred one counts.

    But the score is too important for that: unless one is called score, all its names compete.
    """
    plain = [re.sub(r"[\W_]", "", heading.lower()) for heading in headings]
    columns = {}
    for key, spellings in HEADINGS.items():
        if names := [name for name in spellings.split() if name in plain]:
            names = names if key == "score" and key not in names else names[:1]
            columns[key] = [place for place, heading in enumerate(plain) if heading in names]
    return columns


def _the_one(key: str, places: list[int], headings: list[str]) -> int:
    if len(places) > 1:
        names = some([headings[place] for place in places])
        raise InputError(f"{len(places)} columns for the {key}, {names}: call only one {key}")
    return places[0]


def _is_comment(line: int, first_cell: str, score: str) -> bool:
    """A line that begins with # and has a score may be a run: #12 is a name."""
    if not first_cell.startswith("#") or not looks_numeric(score):
        return first_cell.startswith("#")
    if first_cell[1:].isdecimal():
        return False
    raise InputError(f"line {line} could be a comment or a run: delete the line, or its #")
