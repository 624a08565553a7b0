"""The README, and the links of the whole manual."""

import os
import re
import subprocess
import sys
from pathlib import Path

import pytest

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
    block = re.findall(r"```sh\n(.*?)```", README.read_text(), re.DOTALL)[1]
    _install, *commands, run = block.splitlines()
    rehearse = f"{run} --listen 127.0.0.1:0 --start $(date -u +%FT%RZ) --until $(date -u -d '1 minute' +%FT%RZ)"
    path = os.pathsep.join([str(Path(sys.executable).parent), os.environ["PATH"]])
    script = "\n".join([*commands, rehearse])
    subprocess.run(["sh", "-ec", script], cwd=tmp_path, env=os.environ | {"PATH": path}, check=True, timeout=300)
    assert (tmp_path / "trial" / "report.html").exists()
    assert list(tmp_path.glob("port/archive/*demand.csv"))
    assert list(tmp_path.glob("port/outbox/*.jsonl"))
