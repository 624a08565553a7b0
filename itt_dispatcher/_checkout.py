"""An editable install has the checkout's short package names, which another module can hide. A wheel has not."""

from importlib.util import find_spec
from pathlib import Path

_ROOT = Path(__file__).resolve().parents[1]

for _name in () if (Path(__file__).parent / "models").is_dir() else ("adapters", "dispatcher", "models"):
    _found = find_spec(_name)
    if _found and _found.origin and Path(_found.origin).resolve().parent != _ROOT / _name:
        raise ImportError(
            f"{_found.origin} hides the package {_name} of itt-dispatcher's checkout. Rename it, or install"
            f" itt-dispatcher without --editable: pip install {_ROOT}"
        )
