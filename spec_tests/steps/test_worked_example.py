"""The worked example, and the docs' links to lines of source, are what the code gives today.

``python -m spec_tests.steps.test_worked_example`` renews the text, the pictures and the links.
"""

import contextlib
import io
import re
import shlex
from pathlib import Path

import pytest

from top_ref import read, solve
from top_ref.cli import main

ROOT = Path(__file__).parents[2]
EXAMPLE, IMAGES = ROOT / "docs" / "papers" / "worked-example.md", ROOT / "docs" / "images"
LINKING = [ROOT / "README.md", *sorted((ROOT / "docs" / "papers").glob("*.md"))]
RENEW = "run: python -m spec_tests.steps.test_worked_example"


def with_fresh_runs(text, folder):
    """Run each command, which draws into the folder, and put its steps in the block after it."""

    def run(found):
        words = shlex.split(found["command"].replace("\\\n", ""))
        words[words.index("--plot") + 1] = str(folder / words[words.index("--plot") + 1])
        with contextlib.chdir(ROOT), contextlib.redirect_stdout(io.StringIO()) as printed:
            assert main(words) == 0
        steps = printed.getvalue().partition("\n\n")[0]
        return f"```sh\ntop-ref {found['command']}```\n\n```text\n{steps}\n```"

    return re.sub(r"```sh\ntop-ref (?P<command>[^`]*)```\n\n```text\n[^`]*```", run, text)


def with_fresh_links(page):
    """A link whose text has a name in backticks leads to the line that defines that name."""

    def link(found):
        source = (page.parent / found["file"]).read_text(encoding="utf-8")
        definition = re.search(rf"^ *(def|class) {found['name']}\b", source, re.MULTILINE)
        assert definition, f"{page.name}: {found['file']} does not define {found['name']}"
        return found["link"] + str(source.count("\n", 0, definition.start()) + 1)

    pattern = r"(?P<link>\[[^]`]*`(?P<name>\w+)`[^]]*\]\((?P<file>[^)#]+\.py)#L)\d+"
    return re.sub(pattern, link, page.read_text(encoding="utf-8"))


def test_the_worked_example_is_what_its_commands_print_and_draw(tmp_path):
    pytest.importorskip("matplotlib")
    text = EXAMPLE.read_text(encoding="utf-8")
    assert with_fresh_runs(text, tmp_path) == text, RENEW
    drawn = sorted(path.name for path in tmp_path.iterdir())
    assert drawn == sorted(re.findall(r"\(\.\./images/(.*?)\)", text)) and len(drawn) == 4


def test_the_worked_examples_own_words_fit_its_instance():
    instance, text = read(ROOT / "data/papers/worked.txt"), EXAMPLE.read_text(encoding="utf-8")
    best = solve(instance, "exact").score
    assert f"budget of {instance.tmax:g}. The best possible score is {best}." in text
    assert " | ".join(f"{x:g},{y:g}" for x, y in zip(instance.x, instance.y, strict=True)) in text
    assert " | ".join(f"{score:g}" for score in instance.scores[1:-1]) in text


@pytest.mark.parametrize("page", LINKING, ids=lambda page: page.name)
def test_links_to_the_source_lead_to_their_definitions(page):
    assert with_fresh_links(page) == page.read_text(encoding="utf-8"), RENEW


if __name__ == "__main__":
    fresh = with_fresh_runs(EXAMPLE.read_text(encoding="utf-8"), IMAGES)
    EXAMPLE.write_text(fresh, encoding="utf-8")
    for each in LINKING:
        each.write_text(with_fresh_links(each), encoding="utf-8")
