"""Everything that the README, the docs and examples/ show must run."""

import doctest
import json
import re
import shutil
import tomllib
from importlib import import_module
from pathlib import Path

import pytest

import brickwork

ROOT = Path(__file__).resolve().parents[1]
PAGES = [ROOT / "README.md", ROOT / "CONTRIBUTING.md", *sorted(ROOT.glob("docs/**/*.md"))]
# A block that needs the reader's own files or machines has `<!-- not run -->` on the line before it.
PYTHON_BLOCK = re.compile(r"(?<!<!-- not run -->\n)^```python\n(.*?)^```", re.M | re.S)


def name_of(path):
    return path.name


@pytest.fixture
def folder(tmp_path):
    shutil.copytree(ROOT / "examples", tmp_path / "examples")
    return tmp_path


@pytest.mark.parametrize("script", sorted(ROOT.glob("examples/*.py")), ids=name_of)
def test_a_script_prints_or_writes_something(python, folder, script):
    printed = python(Path("examples", script.name), cwd=folder)
    assert printed or len(list(folder.iterdir())) > 1


def test_the_thesis_example_traces_each_chapter(python, folder):
    chapters = python(Path("examples", "thesis_steps.py"), cwd=folder).split("Chapter ")[1:]
    for number, step in enumerate(["table", "prices", "value", "layers", "independent set"], 1):
        assert any(text.startswith(str(number)) and f"\n{step}: " in text for text in chapters)


@pytest.mark.parametrize("page", [p for p in PAGES if PYTHON_BLOCK.search(p.read_text("utf-8"))], ids=name_of)
def test_the_python_blocks_of_a_page_run_in_order(python, folder, page):
    text = page.read_text("utf-8")
    blocks = [
        doctest.script_from_examples(block) if block.startswith(">>>") else block
        for block in PYTHON_BLOCK.findall(text)
    ]
    (folder / "page.py").write_text("\n".join([*blocks, "print('the end')"]), "utf-8")
    assert python("page.py", cwd=folder).endswith("the end\n")


@pytest.mark.parametrize("page", PAGES, ids=name_of)
def test_links_lead_to_files(page):
    prose = re.sub(r"```.*?```|`[^`\n]*`", "", page.read_text("utf-8"), flags=re.S)
    targets = re.findall(r"\]\((?!https?:)([^)#]+)", prose)
    assert [target for target in targets if not (page.parent / target).exists()] == []


@pytest.mark.parametrize("module", ["solving", "model.program", "adapters.scipy"])
def test_docstrings(module):
    outcome = doctest.testmod(import_module(f"brickwork.{module}"))
    assert outcome.attempted
    assert not outcome.failed


def test_the_first_command_of_the_readme(command):
    solved, by_highs = (
        json.loads(command("solve", ROOT / "examples/offers.lp", "--json", "--method", method).stdout)
        for method in ("auto", "highs")
    )
    assert (solved["status"], solved["objective"]) == ("optimal", by_highs["objective"])
    assert solved["structure"] == {"kind": "n-fold", "blocks": 12, "linking": 2}
    assert set(solved["prices"]) == {"budget", "hours"}


def test_the_package_states_one_version_and_its_types(command):
    version = tomllib.loads((ROOT / "pyproject.toml").read_text("utf-8"))["project"]["version"]
    assert command("--version").stdout.split()[-1] == brickwork.__version__ == version
    assert Path(brickwork.__file__).with_name("py.typed").exists()
    assert all(hasattr(brickwork, name) for name in brickwork.__all__)
