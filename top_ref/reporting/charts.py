"""Box plots and convergence plots of the gap to the best-known score."""

import io
from bisect import bisect_right
from collections.abc import Callable, Sequence
from itertools import product
from math import ceil, floor, log10
from pathlib import Path
from statistics import fmean
from typing import Any

from top_ref.files import write_atomically
from top_ref.model.errors import InputError, import_extra
from top_ref.model.solution import gap
from top_ref.reporting.results import Results, Run, Sample

KINDS = (".png", ".svg", ".pdf")
MOST_PANELS = 12
"""With more instances than this, all go into one panel."""

STEPS = 200

Runs = list[tuple[Run, float]]
"""Runs, each with the best-known score of its instance."""


def check_chart(path: str) -> None:
    """Raise now what drawing to this file would raise later."""
    if Path(path).suffix.lower() not in KINDS:
        raise InputError(f"cannot write {path}: a plot's name must end in {', '.join(KINDS)}")
    import_extra("matplotlib.figure", "plot")


def box_plot(results: Results, path: str) -> None:
    """The spread of each algorithm's runs."""
    figure, places = _figure(panels(results))
    for axes, runs in places:
        axes.boxplot([[gap(run.score, known) for run, known in each] for each in runs.values()])
        axes.set_xticks(range(1, len(runs) + 1), list(map(_literal, runs)), rotation=45, ha="right")
    _save(figure, path)


def convergence_plot(results: Results, path: str) -> None:
    """The mean gap of the best score so far, against CPU time."""
    traced = panels(results, lambda run: bool(run.history or run.cpu_seconds or run.failed))
    names = list(dict.fromkeys(name for runs in traced.values() for name in runs))
    (figure, places), handles = _figure(traced), {}
    for axes, runs in places:
        for name, each in runs.items():
            times, gaps = curve(each)
            number = names.index(name)
            style = {"color": f"C{number}", "linestyle": ("-", "--", ":", "-.")[number // 10 % 4]}
            [handles[name]] = axes.step(
                times, gaps, where="post", marker="o", markevery=[-1], markersize=4, **style
            )
        axes.set_xscale("log")
        first, last = map(log10, axes.get_xlim())
        axes.set_xlim(10 ** floor(first), 10 ** ceil(last))  # only powers of ten are labelled
        axes.tick_params(which="minor", labelbottom=False)
    figure.supxlabel("CPU seconds")
    figure.legend(list(handles.values()), list(map(_literal, handles)), loc="outside right upper")
    _save(figure, path)


def curve(runs: Runs) -> tuple[list[float], list[float]]:
    """The mean gap from when every run has a solution until the last one ends."""
    descents = [_descent(run, known) for run, known in runs]
    first = max(1e-6, *(seconds[0] for seconds, _ in descents))
    last = max(first, *(seconds[-1] for seconds, _ in descents))
    times = [first * (last / first) ** (step / STEPS) for step in range(STEPS)] + [last]
    return times, [fmean(gaps[bisect_right(at, t) - 1] for at, gaps in descents) for t in times]


def _descent(run: Run, known: float) -> tuple[list[float], list[float]]:
    """When each new best score came, and its gap. Another solver's run has only its end."""
    seconds = [second for _, second, _ in run.history]
    scores = [*(score for _, _, score in run.history), run.score]
    return [*seconds, max([run.cpu_seconds or 0, *seconds])], [gap(s, known) for s in scores]


def panels(
    results: Results, usable: Callable[[Run], bool] = lambda run: True
) -> dict[str, dict[str, Runs]]:
    """Each panel's runs by algorithm. A pooled panel keeps to the instances that all ran on."""
    references = results.references()
    instances = [instance for instance in results.instances if references[instance]]
    groups: dict[str, Sequence[str]] = {instance: [instance] for instance in instances}
    if len(instances) > MOST_PANELS:
        shared = [i for i in results.shared(results.algorithms) if references[i]] or instances
        groups = {f"{len(shared)} instances": shared}
    found: dict[str, dict[str, Runs]] = {}
    for (title, members), algorithm in product(groups.items(), results.algorithms):
        samples = [(results.samples.get((i, algorithm), Sample()), references[i]) for i in members]
        if runs := [(run, known) for each, known in samples for run in each.runs if usable(run)]:
            found.setdefault(title, {})[algorithm] = runs
    if not found:
        raise InputError("nothing to plot: a gap needs a score above 0, and convergence CPU times")
    return found


def _figure(contents: dict[str, dict[str, Runs]]) -> tuple[Any, list[tuple[Any, dict[str, Runs]]]]:
    """A figure, and each panel's empty axes with the runs to draw on them."""
    wide = min(len(contents), 3)
    high = ceil(len(contents) / wide)
    width = max(4.0, 0.35 * max(map(len, contents.values())))
    size = (wide * width + 3, high * 3.2 + 1.2)
    figure = import_extra("matplotlib.figure", "plot").Figure(figsize=size, layout="constrained")
    for place, title in enumerate(contents, start=1):
        axes = figure.add_subplot(high, wide, place)
        axes.set_title(_literal(title))
        axes.grid(axis="y", alpha=0.3)
    figure.supylabel("gap to the best known, %")
    return figure, list(zip(figure.axes, contents.values(), strict=True))


def _literal(text: str) -> str:
    """Keep matplotlib from reading a label as mathematics."""
    return text.replace("$", r"\$")


def _save(figure: Any, path: str) -> None:
    picture = io.BytesIO()
    figure.savefig(picture, format=Path(path).suffix.lower()[1:])
    write_atomically(path, picture.getvalue())
