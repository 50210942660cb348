"""The rules of docs/architecture.md, and the links and examples of the docs."""

import ast
import re
import sys
from collections import Counter
from graphlib import TopologicalSorter
from pathlib import Path

import pytest

import top_ref

ROOT = Path(__file__).parents[1]
MODULES = sorted((ROOT / "top_ref").rglob("*.py"))
PAGES = sorted([*ROOT.glob("*.md"), *(ROOT / "docs").rglob("*.md"), ROOT / "data" / "README.md"])

ALGORITHMS = {"construct", "scatter", "ruin_recreate", "exact", "milp", "bounds"}
FILES = {"checker", "explain", "files", "formats", "plans"}
CORE = {"answers", "certifying", "claims", "registry", "solving", *FILES, *ALGORITHMS}
EXPERIMENTS = {"datasets", "batch", "reporting", "reproduction"}
MAY_IMPORT = {
    "model": set(),
    "version": set(),
    "files": set(),
    "checker": set(),
    "explain": {"checker"},
    "plans": {"checker", "explain"},
    "formats": FILES,
    "plot": FILES,
    "construct": set(),
    "scatter": {"construct"},
    "steps": {"construct", "scatter", "plans"},
    "ruin_recreate": set(),
    "bounds": set(),
    "exact": {"ruin_recreate", "bounds"},
    "milp": {"exact", "bounds"},
    "registry": ALGORITHMS,
    "answers": {"checker", "plans"},
    "certifying": FILES,
    "solving": {"answers", "certifying", "registry", "checker", "exact", "bounds"},
    "claims": {"checker", "registry", "solving"},
    "external": FILES,
    "conformance": {"external", *CORE},
    "testing": {"conformance", "external", *CORE},
    "datasets": FILES,
    "findings": {"datasets", *CORE},
    "batch": {"datasets", "external", *CORE},
    "reporting": {"datasets", "batch", *CORE},
    "reproduction": {*EXPERIMENTS, *CORE},
    "cli": {"conformance", "external", "findings", "plot", "steps", *EXPERIMENTS, *CORE},
    "__init__": {"certifying", "checker", "formats", "solving"},
    "__main__": {"cli"},
}


def part(path):
    return path.relative_to(ROOT / "top_ref").parts[0].removesuffix(".py")


def imported(nodes):
    for node in nodes:
        if isinstance(node, ast.Import):
            yield from (alias.name for alias in node.names)
        elif isinstance(node, ast.ImportFrom):
            yield from (f"{node.module}.{alias.name}" for alias in node.names)


@pytest.fixture(scope="module")
def trees():
    return {path: ast.parse(path.read_text(encoding="utf-8")) for path in MODULES}


def test_imports_point_one_way(trees):
    for path, tree in trees.items():
        ours = {n.split(".")[1] for n in imported(ast.walk(tree)) if n.startswith("top_ref.")}
        assert ours <= MAY_IMPORT[part(path)] | {part(path), "model", "version"}, path


def test_the_architecture_pages_picture_is_the_folder_from_the_top_down(trees):
    page = (ROOT / "docs" / "architecture.md").read_text(encoding="utf-8")
    jobs = dict(re.findall(r"^    (\w+)(?:/|\.py) +(.*)", page, re.MULTILINE))
    assert set(jobs) == set(map(part, MODULES)) - {"__init__", "__main__"}
    assert [job for job in jobs.values() if " and " in job or job.count(".") != 1] == []
    order = ["__init__", "__main__", *jobs]
    for path, tree in trees.items():
        ours = {n.split(".")[1] for n in imported(ast.walk(tree)) if n.startswith("top_ref.")}
        assert ours <= set(order[order.index(part(path)) :]), path


def test_no_two_classes_share_a_name(trees):
    nodes = (node for tree in trees.values() for node in tree.body)
    names = Counter(node.name for node in nodes if isinstance(node, ast.ClassDef))
    assert [name for name, count in names.items() if count > 1] == []


def test_no_modules_import_one_another_in_a_circle(trees):
    """Imports inside functions, and those for the type checker alone, count too."""
    names = {path: ".".join(path.relative_to(ROOT).with_suffix("").parts) for path in trees}
    modules = {name.removesuffix(".__init__"): path for path, name in names.items()}
    graph = {
        module: {
            name if name in modules else name.rpartition(".")[0]
            for name in imported(ast.walk(trees[path]))
        }
        for module, path in modules.items()
    }
    assert set(TopologicalSorter(graph).static_order()) >= set(modules)


def test_the_checker_shares_no_lengths_with_the_solvers(trees):
    for path in (ROOT / "top_ref" / "checker").glob("*.py"):
        names = list(imported(ast.walk(trees[path])))
        solvers = r"top_ref.model.(network|metrics|problem)"
        assert not [name for name in names if re.match(solvers, name)]
        assert "instance.travel(" not in path.read_text(encoding="utf-8")


def test_importing_needs_only_the_standard_library(trees):
    for path, tree in trees.items():
        packages = {name.split(".")[0] for name in imported(tree.body)}
        assert packages <= {*sys.stdlib_module_names, "top_ref"}, path


def test_algorithms_neither_print_nor_read_files(trees):
    for path, tree in trees.items():
        if part(path) in ALGORITHMS:
            names = {node.id for node in ast.walk(tree) if isinstance(node, ast.Name)}
            assert not names & {"print", "open", "DATA"}, path


def test_the_api_page_names_everything_public():
    page = (ROOT / "docs" / "api.md").read_text(encoding="utf-8")
    assert [name for name in top_ref.__all__ if f"`{name}" not in page] == []


@pytest.mark.parametrize("page", ["CONTRIBUTING.md", "docs/api.md"])
def test_the_python_examples_run(page, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    text = (ROOT / page).read_text(encoding="utf-8")
    examples, names = re.findall(r"^```python\n(.*?)^```", text, re.DOTALL | re.MULTILINE), {}
    assert examples
    for example in examples:
        exec(example, names)


def anchors(page):
    headings = re.findall(r"^#+ (.*)", page.read_text(encoding="utf-8"), re.MULTILINE)
    return {re.sub(r"[^\w\- ]", "", heading.lower()).replace(" ", "-") for heading in headings}


@pytest.mark.parametrize("page", PAGES, ids=lambda page: str(page.relative_to(ROOT)))
def test_links_lead_somewhere(page):
    for link in re.findall(r"\]\((?!http)([^)\s]+)\)", page.read_text(encoding="utf-8")):
        name, _, anchor = link.partition("#")
        target = page.parent / name if name else page
        assert target.exists(), link
        assert not anchor or target.suffix == ".py" or anchor in anchors(target), link
