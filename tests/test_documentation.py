"""Runs every example in the README, the manual and the docstrings."""

import doctest
import importlib
import pkgutil
import re
import shlex
import shutil
from pathlib import Path

import matplotlib
import pytest

import kushare

ROOT = Path(__file__).parents[1]
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]
MODULES = [m.name for m in pkgutil.walk_packages(kushare.__path__, "kushare.")]
FLAGS = doctest.ELLIPSIS | doctest.NORMALIZE_WHITESPACE
BLOCKS = re.compile(r"^```(python|console)\n(.*?)^```", re.MULTILINE | re.DOTALL)


def with_examples(name):
    return [
        test
        for test in doctest.DocTestFinder().find(importlib.import_module(name))
        if test.examples
    ]


@pytest.fixture
def scratch(tmp_path, monkeypatch):
    shutil.copytree(ROOT / "examples", tmp_path / "examples")
    monkeypatch.chdir(tmp_path)
    matplotlib.use("agg")
    yield
    importlib.import_module("matplotlib.pyplot").close("all")


def run_python(test):
    report = []
    result = doctest.DocTestRunner(optionflags=FLAGS).run(
        test, out=report.append, clear_globs=False
    )
    assert result.attempted, "a Python block must be in doctest form"
    assert not result.failed, "".join(report)
    return test.globs


@pytest.mark.parametrize(
    "test", [t for name in MODULES for t in with_examples(name)], ids=lambda t: t.name
)
def test_docstring(scratch, test):
    assert run_python(test)


@pytest.mark.parametrize(
    "page", [p for p in PAGES if BLOCKS.search(p.read_text(encoding="utf-8"))], ids=lambda p: p.name
)
def test_page(scratch, cli, page):
    names = {}
    for language, block in BLOCKS.findall(page.read_text(encoding="utf-8")):
        if language == "python":
            names = run_python(
                doctest.DocTestParser().get_doctest(block, names, page.name, None, 0)
            )
            continue
        for example in re.split(r"^\$ ", block, flags=re.MULTILINE)[1:]:
            command, _, expected = example.partition("\n")
            program, *arguments = shlex.split(command)
            run = cli(*arguments)
            assert (program, run.code) == ("kushare", 0), run.err
            assert doctest.OutputChecker().check_output(expected, run.out, FLAGS), (
                f"{command}\n{run.out}"
            )


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_and_cited_tests_exist(page):
    text = page.read_text(encoding="utf-8")
    assert text.startswith("# ")
    for target in re.findall(r"\]\((?!https?:)([^)#]+)", text):
        # The pictures are drawn when the manual is built, which fails if one is missing.
        assert target.startswith("_pictures/") or (page.parent / target).exists()
    for file, name in re.findall(r"`([\w/]+\.py)::(\w+)`", text):
        assert f"def {name}(" in (ROOT / "tests" / file).read_text(encoding="utf-8")
