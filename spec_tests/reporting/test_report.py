"""The tables' figures on a case worked out step by step, their four formats, and the plots."""

import shutil
import subprocess
from dataclasses import replace

import pytest

from top_ref.model.errors import InputError
from top_ref.reporting import charts, comparison, rendering, summaries, tables
from top_ref.reporting.contents import TABLES, tables_of
from top_ref.reporting.results import Results, Run
from top_ref.reporting.summaries import paper_table


def results_of(scores, best_known=None):
    results = Results(best_known=best_known or {})
    for (instance, algorithm), values in scores.items():
        for value in values:
            results.add(instance, algorithm, Run(value, cpu_seconds=2))
    return results


@pytest.fixture
def results():
    scores = {("a", "x"): [80, 90, 100], ("b", "x"): [40], ("c", "x"): [1], ("zero", "x"): [0]}
    scores |= {("a", "y"): [95, 95], ("b", "y"): [50], ("zero", "y"): [0]}
    return results_of(scores, {"a": 100, "zero": 0})


def test_the_figures_of_an_instance(results):
    table = summaries.instance_table(results)
    assert table.rows[0] == ["a", "x", 3, 80, 100, 90, 10, 100, 0, 10, 1, 2]
    assert table.rows[2] == ["b", "x", 1, 40, 40, 40, None, 50, 20, 20, 0, 2]
    assert table.rows[-1] == ["zero", "y", 1, 0, 0, 0, None, 0, None, None, 1, 2]
    assert "the best of these results serves: b and c." in table.notes[1]


def test_the_summary_keeps_to_the_shared_instances(results):
    table = summaries.summary_table(results)
    assert table.rows == [["x", 3, 5, 10, 15, 2, 2], ["y", 3, 4, 2.5, 2.5, 2, 2]]
    assert "Only the 3 of 4 instances" in table.notes[1]


def test_a_score_above_the_best_known_is_pointed_out():
    table = summaries.summary_table(results_of({("a", "x"): [11]}, {"a": 10}))
    assert table.rows[0][3] == -10
    assert "check the routes: x on a" in table.notes[-1]


def test_the_control_is_the_best_ranked_and_counts_are_its_own(results):
    assert comparison.choose_control(results, None) == "y"
    assert comparison.choose_control(results, "X") == "x"
    assert comparison.count_table(results, "y").rows == [["y", "x", 3, 1, 1, 1, 2, 1, 0]]


def test_sums_of_the_same_fractions_are_equal():
    results = results_of({("a", "x"): [0.1 + 0.2], ("a", "y"): [0.3]})
    assert comparison.count_table(results, "x").rows[0][3:] == [0, 1, 0, 0, 1, 0]


def test_the_rank_sum_verdict_has_a_direction():
    pytest.importorskip("scipy")
    results = results_of({("a", "x"): [5, 6, 7, 8], ("a", "y"): [1, 2, 3, 4], ("a", "z"): [1, 9]})
    assert [row[-1] for row in comparison.rank_sum_table(results, "x").rows] == [
        "better",
        "not different",
    ]
    assert comparison.rank_sum_table(results, "y").rows[0][-1] == "worse"


TABLE = tables.ReportTable(
    "50% done",
    tables.columns("name", "RPE %|.1f", "p|p"),
    [["=a_b|c", 1.26, 1e-9], ["d", None, 0.5]],
)


def test_text_markdown_and_csv():
    assert rendering.as_text(TABLE).splitlines()[2:] == [
        "name    RPE %        p",
        "----------------------",
        "=a_b|c    1.3  <0.0001",
        "d           -   0.5000",
    ]
    assert rendering.as_markdown(TABLE).splitlines()[3:5] == [
        "| -------- | ----: | ------: |",
        r"| =a\_b\|c |   1.3 | <0.0001 |",
    ]
    assert rendering.as_csv_text(TABLE) == "name,rpe,p\n'=a_b|c,1.26,1e-09\nd,,0.5\n"


def test_latex_is_escaped_and_has_the_best_in_bold(results):
    lines = rendering.as_latex(replace(TABLE, notes=["[a] -- é~"])).splitlines()
    assert lines[1:3] == [r"\begin{longtable}{lrr}", r"\caption{50\% done}\label{tab:50-done} \\"]
    assert r"=a\_b\textbar{}c &    1.3 & \textless{}0.0001 \\" in lines
    assert lines[-2:] == [r"\end{longtable}", r"{[}a{]} -{}- é\textasciitilde{}"]
    *_, last, rule, mean, _, _ = rendering.as_latex(paper_table(results)).splitlines()
    assert (last[:4], rule, mean.split()[-2]) == ("zero", r"\midrule", r"\textbf{48.33}")


@pytest.mark.slow
@pytest.mark.skipif(shutil.which("pdflatex") is None, reason="needs pdflatex")
def test_every_table_compiles(tmp_path):
    pytest.importorskip("scipy")
    names = ["hiss-sd", "Café Łódź", "[a]*~^\\{#}$&%_<|>", "a\nb"]
    results = results_of({(f"{i}{k}", a): [9, k] for i in names for k in range(9) for a in names})
    body = rendering.render(tables_of(results, TABLES, None, print), "latex")
    packages = r"\documentclass{article}\usepackage{booktabs,longtable}"
    (tmp_path / "a.tex").write_text(
        f"{packages}\\begin{{document}}\n{body}\\end{{document}}", "utf-8"
    )
    command = ["pdflatex", "-interaction=nonstopmode", "a.tex"]
    run = subprocess.run(command, cwd=tmp_path, capture_output=True)
    assert run.returncode == 0, run.stdout.decode(errors="replace")


def test_the_papers_table_has_the_best_of_each_row_in_bold(results):
    table = paper_table(results)
    assert table.rows[:3] == [["a", 100, 90, 95], ["b", None, 40, 50], ["c", None, 1, None]]
    assert table.rows[-1] == ["mean of 3", None, pytest.approx(130 / 3), pytest.approx(145 / 3)]
    assert table.bold == {(0, 3), (1, 3), (3, 2), (3, 3), (4, 3)}
    assert paper_table(results, "rpe").bold == {(0, 2), (1, 3), (4, 3)}
    assert "| a         |        100 |    90 |    **95** |" in rendering.as_markdown(table)
    assert rendering.as_csv_text(table).splitlines()[-1] == "zero,0,0,0"


def test_a_curve_starts_when_every_run_has_a_solution():
    early = Run(90, cpu_seconds=2, history=[[1, 0.1, 50], [2, 1.5, 90]])
    late = Run(100, cpu_seconds=8, history=[[1, 1, 70], [2, 4, 100]])
    times, gaps = charts.curve([(early, 100), (late, 100)])
    assert (times[0], times[-1]) == (1, 8)
    assert list(dict.fromkeys(gaps)) == [40, 20, 5]


def test_a_short_span_of_time_still_has_labelled_ticks(monkeypatch):
    pytest.importorskip("matplotlib")
    results, figures = Results(), []
    results.add("a", "x", Run(9, cpu_seconds=7, history=[[1, 2, 9]]))
    monkeypatch.setattr(charts, "_save", lambda figure, _: figures.append(figure))
    charts.convergence_plot(results, "a.png")
    assert figures[0].axes[0].get_xlim() == (1, 10)


def test_many_instances_share_one_panel(results):
    assert list(charts.panels(results)) == ["a", "b", "c"]
    many = results_of({(f"i{n}", "x"): [1, 2] for n in range(13)})
    assert len(charts.panels(many)["13 instances"]["x"]) == 26
    with pytest.raises(InputError, match="nothing to plot"):
        charts.panels(many, lambda run: bool(run.history))
