"""The rules that keep nbs/, srlit/ and the book's contents in step. `srlit book` runs the cells."""

import ast
import json
import shutil
import subprocess
import sys
from pathlib import Path

import pytest
import yaml

from srlit._book_cells import read_cells
from srlit._book_contents import listed_pages

ROOT = Path(__file__).resolve().parents[1]
NOTEBOOKS = sorted(ROOT.glob("nbs/*.ipynb"))
each_notebook = pytest.mark.parametrize("path", NOTEBOOKS, ids=lambda path: path.stem)


def exported_name(path):
    names = [c.options["default_exp"] for c in read_cells(path) if "default_exp" in c.options]
    return names[0] if names else None


CHAPTER_OF = {name: path for path in NOTEBOOKS if (name := exported_name(path))}


def place(path):
    """The a-appendices come first, then the chapters, then the z-appendices."""
    return not path.name.startswith("a"), path.name


def imported_modules(source):
    """The srlit modules that some code imports when it runs, at its top or inside a function."""
    tree = ast.parse(source)
    tree.body = [x for x in tree.body if not ast.unparse(x).startswith("if TYPE_CHECKING:")]
    for node in ast.walk(tree):
        names = []
        if isinstance(node, ast.Import):
            names = [alias.name for alias in node.names]
        elif isinstance(node, ast.ImportFrom):
            module = f"srlit.{node.module or ''}".rstrip(".") if node.level else node.module
            names = [f"{module}.{alias.name}" for alias in node.names]
        for parts in (name.split(".") for name in names):
            if parts[0] == "srlit":
                yield parts[1] if parts[1:] and parts[1] in CHAPTER_OF else "__init__"


def modules(folder):
    paths = (path for path in folder.glob("srlit/*.py") if path.name != "_modidx.py")
    return {path.name: path.read_text(encoding="utf-8") for path in paths}


def test_the_package_is_what_the_notebooks_export(tmp_path):
    shutil.copytree(ROOT / "nbs", tmp_path / "nbs", ignore=shutil.ignore_patterns(".*"))
    shutil.copy(ROOT / "pyproject.toml", tmp_path)
    subprocess.run([Path(sys.executable).with_name("nbdev-export")], cwd=tmp_path, check=True)
    fresh, committed = modules(tmp_path), modules(ROOT)
    assert not committed.keys() - fresh.keys(), "no notebook exports these modules"
    stale = [name for name in fresh if fresh[name] != committed.get(name)]
    assert not stale, "run `make export`"


def test_no_two_notebooks_export_one_module():
    assert len(CHAPTER_OF) == sum(exported_name(path) is not None for path in NOTEBOOKS)


def test_the_contents_list_every_page_once():
    config = yaml.safe_load((ROOT / "_quarto.yml").read_text(encoding="utf-8"))
    pages = [ROOT / "index.qmd", *NOTEBOOKS, *ROOT.glob("pages/*md")]
    listed = sorted(listed_pages(config["book"]["chapters"]))
    assert listed == sorted(page.relative_to(ROOT).as_posix() for page in pages)


@each_notebook
def test_a_notebook_holds_no_outputs(path):
    cells = json.loads(path.read_text(encoding="utf-8"))["cells"]
    ran = [
        i for i, cell in enumerate(cells, 1) if cell.get("outputs") or cell.get("execution_count")
    ]
    assert not ran, "run `make tidy`"


@each_notebook
def test_a_notebook_opens_with_a_title_and_a_summary(path):
    title, summary = read_cells(path)[0].source.split("\n\n")[:2]
    assert title.startswith("# ") and summary.startswith("> ")


@pytest.mark.parametrize("name", CHAPTER_OF)
def test_exported_code_imports_only_from_earlier_notebooks(name):
    source = (ROOT / "srlit" / f"{name}.py").read_text(encoding="utf-8")
    used = {CHAPTER_OF.get(module, NOTEBOOKS[-1]) for module in imported_modules(source)}
    assert not [path.name for path in used if place(path) > place(CHAPTER_OF[name])]


def test_every_form_of_import_is_seen():
    source = "import srlit.stock\nfrom . import curves, fit\ndef f():\n    from .errors import warn"
    assert set(imported_modules(source)) == {"stock", "curves", "__init__", "errors"}
