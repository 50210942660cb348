"""LaTeX tables: what they say, and that pdflatex sets them within the page."""

import re
import shutil
import subprocess

import pytest

from spec_tests.reporting.test_report import TABLE, results_of
from top_ref.cli.commands.report import TABLES
from top_ref.reporting.latex import as_latex
from top_ref.reporting.latex_text import escaped, width, wrapped
from top_ref.reporting.paper_table import paper_table
from top_ref.reporting.tables import Table, columns

GREEK = "".join(map(chr, [*range(0x391, 0x3A2), *range(0x3A3, 0x3AA), *range(0x3B1, 0x3CA)]))
ODD_NAMES = ["(μ+λ)-ES", "Café Łódź ą", "路線", "[a]*~^\\{#}", "W" * 120, "a\nb", GREEK, "x" * 300]


def assert_fits_the_page(latex, folder, option="10pt"):
    """Compile in the plain article class. TeX itself reports what is too wide or too high."""
    if shutil.which("pdflatex") is None:
        pytest.skip("needs pdflatex")
    document = rf"\documentclass[{option}]{{article}}\begin{{document}}{latex}\end{{document}}"
    (folder / "tables.tex").write_text(document, encoding="ascii")
    command = ["pdflatex", "-interaction=nonstopmode", "-no-shell-escape", "tables.tex"]
    run = subprocess.run(command, cwd=folder, capture_output=True, text=True, errors="replace")
    log = (folder / "tables.log").read_text(errors="replace")
    assert re.findall(r"^(?:!|Overfull|Missing char|.*Float too large).*", log, re.M) == []
    assert run.returncode == 0


def test_text_is_escaped():
    text = as_latex(TABLE)
    assert r"\caption{50\% done}" + "\n" + r"\label{tab:50-done}" in text
    assert r"\begin{tabular}{lrr}" in text
    assert r"=a\_b\textbar{}c &    1.3 & \textless{}0.0001 \\" in text
    assert escaped("λ-é--Ω中") == r"$\lambda$-\'{e}-{}-$\Omega${[}U+4E2D{]}"


def test_the_best_is_bold():
    text = as_latex(paper_table(results_of({("a", "x"): [9], ("a", "y"): [10]})))
    assert r"& 9 & \textbf{10} \\" in text and r"\label{tab:mean-by-instance}" in text


def test_a_long_and_wide_table_is_split_without_losing_a_figure():
    rows = [[f"row{r}", *range(10_000 + 30 * r, 10_030 + 30 * r)] for r in range(90)]
    text = as_latex(Table("t", columns("name", *"n" * 30), rows))
    assert sorted(re.findall(r"\b1\d{4}\b", text)) == list(map(str, range(10_000, 12_700)))
    assert (text.count(r"\end{table}"), text.count("row7 "), text.count(r"\label")) == (9, 3, 1)


@pytest.mark.parametrize("name", ODD_NAMES)
def test_wrapping_loses_nothing(name):
    lines = wrapped(name, 10)
    assert max(map(width, lines)) <= 10
    assert "".join(lines).replace(" ", "") == name.replace(" ", "")


@pytest.mark.slow
@pytest.mark.parametrize("option", ["10pt", "12pt"])
def test_every_table_of_report_compiles_and_fits(tmp_path, option):
    pytest.importorskip("scipy")
    usual = ["hiss-sd", "ruin-recreate:time_limit=5.0", "ss-2013:stall_limit=20"]
    tables = []
    for names in (usual, ODD_NAMES):
        instances = [*names, *(f"lin318_gen3_m{k}" for k in range(12))]
        scores = {(i, a): [123456.5 + len(a), 99999] for i in instances for a in names}
        results = results_of(scores, {instances[0]: 5})
        tables += [make(results, names[0]) for make in TABLES.values()]
    alphabet = "".join(filter(str.isprintable, map(chr, range(32, 0x2300))))
    rows = [[alphabet[first : first + 40], 1] for first in range(0, 1200, 40)]
    tables += [Table("every character", columns("text", "n"), [*rows, [alphabet[-900:-800], 1]])]
    assert_fits_the_page("".join(map(as_latex, tables)), tmp_path, option)
