"""The manual's examples run as written, and what it lists is what the code has."""

import contextlib
import json
import os
import re
import runpy
import shutil
import subprocess
import sys
from pathlib import Path

import pandas as pd
import pytest

import epidash
from epidash import settings
from epidash.views.tabs import TABS
from epidash.web.pages import manual
from tests.processes import Server
from tools import field_docs, notebooks

ROOT = Path(__file__).parents[1]
PAGES = [
    *sorted(ROOT.glob("README*.md")),
    *sorted(ROOT.glob("docs/**/*.md")),
    ROOT / "data" / "README.md",
]
TEXTS = {page: page.read_text(encoding="utf-8") for page in PAGES}


def blocks(page, language):
    """`console` blocks are left alone: they install, or need Docker."""
    return re.findall(rf"^```{language}\n(.*?)^```", TEXTS[page], re.M | re.S)


def examples(language):
    return [
        pytest.param(page, block, id=f"{page.stem}-{number}")
        for page in PAGES
        if page not in notebooks.PAGES
        for number, block in enumerate(blocks(page, language), 1)
    ]


@pytest.fixture
def desk(page, tmp_path, monkeypatch):
    """A folder with the files that the examples name."""
    folder = Path(shutil.copytree(ROOT / "assets" / "templates", tmp_path / "desk"))
    (folder / "scenario.json").write_text(blocks(page, "json")[0], encoding="utf-8")
    counts = enumerate([2, 4, 9, 16, 25, 30, 26, 19, 12, 7, 4, 2], 10)
    rows = [f"2024-03-{day},{town},{x}\n" for day, x in counts for town in ("Cedro", "Ipê")]
    (folder / "cases.csv").write_text("date,town,new cases\n" + "".join(rows), encoding="utf-8")
    monkeypatch.chdir(folder)
    return folder


@pytest.mark.parametrize(("page", "block"), examples("json"))
def test_a_scenario_runs(block, desk):
    result = epidash.run(json.loads(block))
    assert result.summary and all(len(table.columns) for table in result.tables.values())


@pytest.mark.parametrize(("page", "block"), examples("python"))
def test_python_lines_print_a_result(block, desk, capsys):
    (desk / "example.py").write_text(block, encoding="utf-8")
    runpy.run_path("example.py")
    assert re.match(r"\d+\.\d+ ", capsys.readouterr().out)


@pytest.mark.parametrize(("page", "block"), examples("sh"))
def test_shell_lines_write_the_curves(block, desk, home):
    for program in ("bash", *["curl"] * ("curl" in block)):
        if not shutil.which(program):
            pytest.skip(f"needs {program} on PATH")
    path = f"{Path(sys.executable).parent}{os.pathsep}{os.environ['PATH']}"
    with contextlib.ExitStack() as running:
        if "curl" in block:
            block = block.replace("http://127.0.0.1:8050", running.enter_context(Server(home)).url)
        shell = ["bash", "-euo", "pipefail", "-c", block]
        subprocess.run(shell, env=os.environ | {"PATH": path, "no_proxy": "*"}, check=True)
    [curves] = desk.rglob("curves.csv")
    expected = epidash.run("scenario.json").tables["curves"]["I"]
    assert pd.read_csv(curves)["I"].to_numpy() == pytest.approx(expected.to_numpy())


@pytest.mark.parametrize("page", notebooks.PAGES, ids=lambda page: page.parent.name)
def test_the_notebook_is_its_page_and_finds_what_the_page_says(page, tmp_path, monkeypatch):
    saved = page.with_suffix(".ipynb").read_text("utf-8")
    assert saved == notebooks.notebook(page), "Run: python -m tools.notebooks"
    cells = ("".join(x["source"]) for x in json.loads(saved)["cells"] if x["cell_type"] == "code")
    monkeypatch.chdir(tmp_path)
    Path("cells.py").write_text("\n".join(cells), encoding="utf-8")
    names = runpy.run_path("cells.py")
    one, many = names["one"].summary, names["many"].summary
    assert max(one["threshold_hmf"], one["threshold_qmf"]) < one["threshold"]
    assert many["exponent_threshold"] < -2 * many["exponent_threshold_error"]
    assert Path("threshold-study", "scaling.csv").exists()


def test_the_manual_builds_with_every_page_listed_and_no_broken_link(tmp_path):
    manual.build(tmp_path, strict=True)
    assert all((tmp_path / "studies" / f"{study}.html").exists() for study in TABS)


def test_the_field_reference_is_up_to_date():
    assert TEXTS[field_docs.PAGE] == field_docs.page(), "Run: python -m tools.field_docs"


def test_every_setting_is_listed_with_its_default():
    source = "".join(path.read_text(encoding="utf-8") for path in ROOT.glob("epidash/**/*.py"))
    table = TEXTS[ROOT / "docs" / "deployment.md"]
    listed = dict(re.findall(r"^\| `(EPIDASH_\w+)` \| ?(.*?) ?\|", table, re.M))
    assert set(listed) == set(re.findall(r"\bEPIDASH_\w+", source))
    for setting in settings.ALL:
        assert listed[setting.name] == str(setting.default or "")


@pytest.mark.parametrize("page", PAGES, ids=lambda page: str(page.relative_to(ROOT)))
def test_every_link_leads_somewhere(page):
    for name, anchor in re.findall(r"\]\((?!http)([^)#]*)#?([^)]*)\)", TEXTS[page]):
        target = (page.parent / name).resolve() if name else page
        assert target.exists(), name
        headings = re.findall(r"^#+ (.*)", TEXTS.get(target, ""), re.M)
        assert anchor in [
            "",
            *(re.sub(r"[^\w -]", "", x).lower().replace(" ", "-") for x in headings),
        ]
