"""The README, and the links of the whole manual."""

import json
import os
import re
import subprocess
import sys
from pathlib import Path

import pytest

from dispatcher.views.explain import TaskAtRisk
from dispatcher.views.status import StepStatus
from dispatcher.web.queries import ServiceStatus

ROOT = Path(__file__).parents[1]
README = ROOT / "README.md"
PAGES = sorted(ROOT.glob("docs/*.md"))


def anchors(page):
    headings = re.findall(r"^#+ (.+)", page.read_text(), re.MULTILINE)
    return {re.sub(r"[^\w -]", "", heading.lower()).replace(" ", "-") for heading in headings}


@pytest.mark.parametrize("page", [README, *PAGES], ids=lambda page: page.name)
def test_every_link_leads_somewhere(page):
    for file, anchor in re.findall(r"\]\((?!http)([^)#]*)#?([^)]*)\)", page.read_text()):
        target = page.parent / file if file else page
        assert target.exists()
        assert not anchor or anchor in anchors(target)


def test_the_readme_leads_to_every_page():
    assert [page.name for page in PAGES if f"(docs/{page.name}" not in README.read_text()] == []


def test_the_readmes_own_port_is_planned(tmp_path):
    shown = re.findall(r"```sh\n(.*?)```", README.read_text(), re.DOTALL)[1]
    _install, *commands, run = shown.splitlines()
    rehearse = f"{run} --listen 127.0.0.1:0 --start $(date -u +%FT%RZ) --until $(date -u -d '1 minute' +%FT%RZ)"
    path = os.pathsep.join([str(Path(sys.executable).parent), os.environ["PATH"]])
    script = "\n".join([*commands, rehearse])
    subprocess.run(["sh", "-ec", script], cwd=tmp_path, env=os.environ | {"PATH": path}, check=True, timeout=300)
    assert (tmp_path / "trial" / "report.html").exists()
    assert list(tmp_path.glob("port/archive/*demand.csv"))
    assert list(tmp_path.glob("port/outbox/*.jsonl"))


def text_of(name):
    return (ROOT / "docs" / f"{name}.md").read_text("utf-8")


def block(name, language):
    return re.search(rf"```{language}\n(.*?)```", text_of(name), re.DOTALL)[1]


def test_one_boxs_day_goes_as_told_and_every_field_of_its_results_is_described(tmp_path):
    (tmp_path / "site.toml").write_text(block("site-file", "toml"))
    (tmp_path / "demand.csv").write_text(block("how-it-works", "csv"))
    program = Path(sys.executable).with_name("itt-dispatcher")
    subprocess.run([program, "simulate", "site.toml", "demand.csv", "--out", "day"], cwd=tmp_path, check=True)
    told = subprocess.check_output([program, "explain", "--dir", "day", "A"], cwd=tmp_path, text=True)
    assert [line for line in block("how-it-works", "text").splitlines() if line not in told] == []
    fields = [*json.loads((tmp_path / "day" / "summary.json").read_text())]
    fields += [field for model in (ServiceStatus, StepStatus, TaskAtRisk) for field in model.model_fields]
    assert [field for field in fields if f"`{field}`" not in text_of("results")] == []


def test_the_architecture_names_only_code_that_exists():
    references = re.findall(r"`(\w+/[\w/.]*)`(?:\s`(\w+)`)?", text_of("architecture"))
    assert len(references) > 20
    for path, name in references:
        assert (ROOT / path).exists()
        assert not name or re.search(rf"(def|class) {name}\b", (ROOT / path).read_text("utf-8"))
