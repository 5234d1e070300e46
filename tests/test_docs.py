"""The examples in the manual run, and its links lead somewhere."""

import os
import pkgutil
import re
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

import fstlib

ROOT = Path(__file__).parent.parent
PAGES = [ROOT / "README.md", *sorted(ROOT.glob("docs/*.md"))]
every_page = pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)


def blocks(page, kind):
    return re.findall(rf"^```{kind}\n(.*?)^```", page.read_text("utf-8"), re.MULTILINE | re.DOTALL)


def pages_with(kind):
    return pytest.mark.parametrize("page", [p for p in PAGES if blocks(p, kind)], ids=lambda page: page.name)


@pytest.fixture
def folder(tmp_path):
    shutil.copytree(ROOT / "examples/clips", tmp_path / "examples/clips")
    return tmp_path


@pages_with("python")
def test_python_examples_run(page, folder):
    code = "\n".join(blocks(page, "python"))
    done = subprocess.run([sys.executable, "-c", code], cwd=folder, capture_output=True, text=True)
    assert done.returncode == 0, done.stderr


@pages_with("rules")
def test_rule_examples_compile(page):
    for rules in blocks(page, "rules"):
        assert fstlib.compile_rules(rules).stages


@pages_with("console")
def test_commands_print_what_is_shown(page, folder):
    """In a console block, `$ ` starts a command, and what follows is its output."""
    path = f"{Path(sys.executable).parent}{os.pathsep}{os.environ['PATH']}"
    for command, shown in re.findall(r"^\$ (.*)\n((?:(?!\$ ).*\n)*)", "".join(blocks(page, "console")), re.M):
        done = subprocess.run(
            command, shell=True, cwd=folder, capture_output=True, text=True, env=os.environ | {"PATH": path}
        )
        assert done.returncode == 0, done.stderr
        assert done.stdout.split() == shown.split(), command


@every_page
def test_links(page):
    prose = re.sub(r"```.*?```|`[^`\n]*`", "", page.read_text("utf-8"), flags=re.DOTALL)
    for target, anchor in re.findall(r"\]\((?!https?:)([^)#]*)#?([^)]*)\)", prose):
        linked = page.parent / target if target else page
        assert linked.exists(), target
        if anchor:
            headings = re.findall(r"^#+ (.*)", linked.read_text("utf-8"), re.MULTILINE)
            assert anchor in [re.sub(r"[^\w -]", "", text.lower()).replace(" ", "-") for text in headings]


def test_the_readme_links_every_page():
    readme = PAGES[0].read_text("utf-8")
    assert [page.name for page in PAGES[1:] if f"(docs/{page.name})" not in readme] == []


def test_the_api_page_names_all_that_is_public():
    page = (ROOT / "docs/python.md").read_text("utf-8")
    assert [name for name in fstlib.__all__ if not re.search(rf"`{name}\b", page)] == []
    assert all(getattr(fstlib, name) for name in fstlib.__all__)


def test_the_architecture_page_names_functions_that_exist():
    walk = (
        (ROOT / "docs/architecture.md")
        .read_text("utf-8")
        .partition("## One sentence")[2]
        .partition("\n## ")[0]
    )
    names = re.findall(r"`([a-z]+(?:\.\w+)+)`", walk)
    assert names and all(callable(pkgutil.resolve_name(f"fstlib.{name}")) for name in names)
