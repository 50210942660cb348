"""``top-ref report``: tables, tests and plots from the results of batches and of other solvers."""

import argparse
import re
from dataclasses import replace
from pathlib import Path
from typing import Any

from top_ref.batch.finding import find_instances
from top_ref.cli import inputs, tabulating
from top_ref.cli.reading_flags import add_numbering
from top_ref.cli.terminal import note
from top_ref.formats.options import Options
from top_ref.model.errors import InputError, unknown_name
from top_ref.reporting import charts
from top_ref.reporting.contents import TABLES, tables_of
from top_ref.reporting.rendering import SUFFIXES
from top_ref.reporting.result_files import read_results


def configure(parser: argparse.ArgumentParser) -> None:
    """Declare the arguments."""
    add = parser.add_argument
    kinds = "a file from 'top-ref bench', or CSV with the columns instance and score"
    add("results", nargs="+", metavar="RESULTS", help=kinds)
    tables = f"{', '.join(TABLES)} (default: all that apply; in CSV, instances)"
    add("--table", action="extend", type=tabulating.names_in, metavar="NAME[,NAME]", help=tables)
    add("--control", metavar="NAME", help="compare with this algorithm (default: the best ranked)")
    add("--best-known", metavar="FILE", help="CSV with the columns instance and best_known")
    where = "files, folders or patterns in which to find the instances, to check the routes"
    add("--instances", nargs="+", default=[], metavar="INSTANCE", help=where)
    tabulating.add_format_flag(parser, "by the output's extension, or text")
    add("-o", "--output", metavar="FILE", help="save the tables as .txt, .md, .csv or .tex")
    add("--caption", metavar="TEXT", help="the title of the one table that --table names")
    add("--label", metavar="KEY", help="its label in LaTeX, such as tab:results")
    add("--box-plot", metavar="FILE", help="draw the runs' spread as .png, .svg or .pdf")
    add("--convergence-plot", metavar="FILE", help="draw the gap against CPU time")
    add("--decimal", choices=("point", "comma"), help="the decimal mark, where 1,234 is in doubt")
    add("--encoding", metavar="NAME", help="of a CSV file, such as cp1251")
    add_numbering(parser)
    parser.epilog = (
        "The tables: 'instances' has scores, gaps and times. 'paper' has a column an algorithm, "
        "with the best mean in bold. 'diversity' has the distances between the first 51 runs. "
        "'summary' and 'sets' have means over all instances and over each public set. For exact "
        "solvers, 'bounds' sets each run beside our proof, 'solved' sums up each set, and 'claims' "
        "lists the false and disputed ones. 'counts' says how often the control is better, equal "
        "and worse. 'rank-sum' tests each instance's runs, and 'wilcoxon' the instances' means. "
        "'friedman' has Friedman's and Iman and Davenport's tests, and 'post-hoc' the mean ranks "
        "with Holm's and Hochberg's p."
    )


def run(arguments: argparse.Namespace) -> int:
    """Print or save the tables, and draw the plots. Exit with 1 if a claim is false."""
    output = None if arguments.output == "-" else arguments.output
    plots = [arguments.box_plot, arguments.convergence_plot]
    inputs.check_outputs([output, *plots], [*arguments.results, arguments.best_known])
    for path in filter(None, plots):
        charts.check_chart(path)
    kind = arguments.format or _format_of(output)
    names = _names(arguments.table or (["instances"] if kind == "csv" else []))
    wording = _wording(arguments, len(names))
    options = Options(decimal=arguments.decimal, encoding=arguments.encoding)
    instances, _ = find_instances(arguments.instances)
    results = read_results(
        arguments.results, options, arguments.best_known, instances, arguments.numbered_from
    )
    tables = tables_of(results, names, arguments.control, note)
    tables[0] = replace(tables[0], **wording)
    tabulating.put_out(tables, kind, output)
    for draw, path in zip((charts.box_plot, charts.convergence_plot), plots, strict=True):
        if path is not None:
            draw(results, path)
    return int(any(run.verdict == "false" for *_, run in results.runs()))


def _format_of(path: str | None) -> str:
    suffix = Path(path or "").suffix.lower()
    if suffix not in (*SUFFIXES, ".txt", ""):
        raise InputError(f"cannot write {path}: end the name in .txt, {', '.join(SUFFIXES)}")
    return SUFFIXES.get(suffix, "text")


def _names(words: list[str]) -> list[str]:
    names = list(dict.fromkeys(word.lower() for word in words))
    if unknown := [name for name in names if name not in TABLES]:
        raise unknown_name("table", unknown[0], TABLES)
    return names


def _wording(arguments: argparse.Namespace, tables: int) -> dict[str, Any]:
    """The fields of the table that the user has worded."""
    wording = {"title": arguments.caption, "label": arguments.label}
    wording = {key: text for key, text in wording.items() if text is not None}
    if wording and tables != 1:
        raise InputError("--caption and --label are for one table: name it with --table")
    if not re.fullmatch(r"[A-Za-z0-9:._/+-]+", wording.get("label", "none")):
        raise InputError("--label may hold only ASCII letters, digits and the signs : . _ / + -")
    return wording
