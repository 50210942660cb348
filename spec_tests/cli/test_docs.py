"""Every ``console`` example of the README and the docs is run as it is printed."""

import re
import shlex
import shutil
from pathlib import Path

import pytest

ROOT = Path(__file__).parents[2]
PAGES = [ROOT / "README.md", ROOT / "data" / "README.md", *sorted((ROOT / "docs").rglob("*.md"))]


def examples(page):
    text = page.read_text(encoding="utf-8")
    return re.findall(r"^```console\n(.*?)^```", text, re.DOTALL | re.MULTILINE)


def replay(cli, example):
    """Run each command and compare its output. Three dots stand for any text."""
    for step in re.split(r"^\$ ", example.replace("\\\n", ""), flags=re.MULTILINE)[1:]:
        command, _, printed = step.partition("\n")
        words = shlex.split(command.replace("python -m top_ref", "top-ref"), comments=True)
        stdin = words[1] if words[0] == "echo" else ""
        run = cli(*words[words.index("top-ref") + 1 :], stdin=stdin)
        pattern = ".*".join(map(re.escape, re.split(r"\.\.\.\n?", printed)))
        assert re.fullmatch(pattern, run.out, re.DOTALL), run
        assert "warning" not in run.err and "error" not in run.err


@pytest.mark.parametrize("page", list(filter(examples, PAGES)), ids=lambda page: page.stem)
def test_the_commands_of_a_page_print_what_it_shows(cli, page):
    shutil.copytree(ROOT / "data", "data", ignore=shutil.ignore_patterns("certificates", "papers"))
    for example in examples(page):
        replay(cli, example)
