"""Moves `adapters`, `dispatcher` and `models` under `itt_dispatcher` in the wheel, as a vendored package is moved.

Those names are too common for site-packages: a user's own models.py, or PyPI's `adapters`, would take their place.
An editable install uses the checkout as it is.
"""

import ast
import re
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

from hatchling.builders.hooks.plugin.interface import BuildHookInterface

HOME = "itt_dispatcher"
MOVED = ("adapters", "dispatcher", "models")


class NestingHook(BuildHookInterface):  # type: ignore[type-arg]
    def initialize(self, version: str, build_data: dict[str, Any]) -> None:
        self._copies = TemporaryDirectory()
        if version == "editable":
            return
        root = Path(self.root)
        for path in (path for package in (HOME, *MOVED) for path in sorted((root / package).rglob("*"))):
            relative = path.relative_to(root)
            if path.is_dir() or any(part.startswith((".", "__pycache__")) for part in relative.parts):
                continue
            place = relative if relative.parts[0] == HOME else HOME / relative
            copy = Path(self._copies.name, place)
            copy.parent.mkdir(parents=True, exist_ok=True)
            copy.write_bytes(nested(path, root) if path.suffix == ".py" else path.read_bytes())
            build_data["force_include"][str(copy)] = place.as_posix()
        for points in (self.metadata.core.scripts, *self.metadata.core.entry_points.values()):
            points.update({name: f"{HOME}.{target}" for name, target in points.items()})

    def finalize(self, version: str, build_data: dict[str, Any], artifact_path: str) -> None:
        self._copies.cleanup()


def nested(path: Path, root: Path) -> bytes:
    """The source with its imports renamed, and each string that begins with the name of one of our modules."""
    source = path.read_bytes()
    for node in ast.walk(ast.parse(source)):
        if isinstance(node, ast.Import) and any(alias.name.partition(".")[0] in MOVED for alias in node.names):
            raise ValueError(f"{path}, line {node.lineno}: write 'from ... import ...', which the wheel can rename")
    packages = "|".join(MOVED)
    modules = "|".join(rf"{name}\.{child.stem}" for name in MOVED for child in (root / name).glob("[a-z]*"))
    pattern = rf"""^(\s*from )(?=(?:{packages})[\w.]* import )|(["'])(?=(?:{modules})\b)"""
    return re.sub(pattern, rf"\1\2{HOME}.", source.decode(), flags=re.MULTILINE).encode()
