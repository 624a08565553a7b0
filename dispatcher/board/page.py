"""The one HTML page. The board links its styles and scripts; the report holds them. No user's text is in it."""

import json
import re
from base64 import b64encode
from functools import cache
from hashlib import sha256
from os.path import normpath
from pathlib import Path
from string import Template

ASSETS = Path(__file__).parent / "assets"

_STYLES = sorted((ASSETS / "styles").rglob("*.css"), key=lambda file: (len(file.parts), file.name))
_RELATIVE_IMPORT = re.compile(r'(?<=from ")\.[^"]+(?=";)')


@cache
def board_page() -> str:
    def link(relation: str, name: str) -> str:
        return f'<link rel="{relation}" href="board/assets/{name}">'

    script = "scripts/start-board.js"
    head = [link("stylesheet", _name(file)) for file in _STYLES]
    head += [link("modulepreload", name) for name in _modules(script)]
    head.append(f'<script type="module" src="board/assets/{script}"></script>')
    return _page("default-src 'self'; img-src data:", head, "")


def report_page(body: str) -> str:
    return _whole_page("start-report.js", "'none'", body)


@cache
def crew_page() -> str:
    return _whole_page("start-crew.js", "'self'", "")


@cache
def crew_worker() -> str:
    return _text(ASSETS / "scripts" / "crew-worker.js")


def _whole_page(script: str, may_ask: str, body: str) -> str:
    """Neither a file on disk nor a crew's link may load another file, so an import map gives each as a data URL."""
    modules = {name: _data_url("text/javascript", text) for name, text in _modules(f"scripts/{script}").items()}
    import_map, start = json.dumps({"imports": modules}), f'import "scripts/{script}";'
    style = "\n".join(map(_text, _STYLES))
    policy = f"default-src 'none'; connect-src {may_ask}; worker-src {may_ask}"
    policy += f"; img-src data:; style-src {_hash(style)}"
    head = [f"<style>{style}</style>", f'<script type="importmap">{import_map}</script>']
    head.append(f'<script type="module">{start}</script>')
    return _page(f"{policy}; script-src data: {_hash(import_map)} {_hash(start)}", head, body)


def _page(policy: str, head: list[str], body: str) -> str:
    icon = _data_url("image/svg+xml", _text(ASSETS / "mark.svg"))
    return Template(_text(ASSETS / "page.html")).substitute(policy=policy, icon=icon, head="\n".join(head), body=body)


def _modules(first: str) -> dict[str, str]:
    """By name, the script and all that it imports."""
    found: dict[str, str] = {}
    wanted = [first]
    while wanted:
        if (name := wanted.pop()) not in found:
            file = ASSETS / name
            script = _text(file)
            found[name] = _with_bare_imports(script, file.parent)
            wanted += (_name(file.parent / path) for path in _RELATIVE_IMPORT.findall(script))
    return found


def _with_bare_imports(script: str, folder: Path) -> str:
    return _RELATIVE_IMPORT.sub(lambda path: _name(folder / path[0]), script)


def _name(file: Path) -> str:
    return Path(normpath(file)).relative_to(ASSETS).as_posix()


def _text(file: Path) -> str:
    return file.read_text(encoding="utf-8")


def _data_url(media_type: str, text: str) -> str:
    return f"data:{media_type};base64,{b64encode(text.encode()).decode()}"


def _hash(text: str) -> str:
    return f"'sha256-{b64encode(sha256(text.encode()).digest()).decode()}'"
