"""An installed wheel has no checkout to fall back on."""

import subprocess
import sys
from pathlib import Path
from zipfile import ZipFile

ROOT = Path(__file__).parents[1]


def test_the_wheel_holds_every_file_of_the_packages(tmp_path):
    build = [sys.executable, "-m", "hatchling", "build", "--target", "wheel", "--directory", tmp_path]
    subprocess.run(build, cwd=ROOT, check=True, capture_output=True)
    (wheel,) = tmp_path.glob("*.whl")
    with ZipFile(wheel) as archive:
        packed = {name for name in archive.namelist() if ".dist-info/" not in name}
    paths = (
        path for name in ("adapters", "dispatcher", "itt_dispatcher", "models") for path in (ROOT / name).rglob("*")
    )
    assert packed == {str(path.relative_to(ROOT)) for path in paths if path.is_file() and path.suffix != ".pyc"}
