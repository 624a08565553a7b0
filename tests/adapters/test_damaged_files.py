"""Whatever happens to a file, a reader gives problems and sound tasks. The seeds are fixed."""

import io
import json
import random
import zipfile

import pytest

from adapters.move_files import json_lines, read_moves
from adapters.problems import InputRefused
from adapters.site.file import parse_site
from models.demand import Task
from tests.adapters.samples import CLEAN, FEEDS, SITE, batch, news, ods, read, said

EVENTS = b"id,event,target,start,end\nE1,outage,T1,15-3-2027 6:00,\nE2,delay_train,S1@2027-03-15,,2027-03-15 13:00\n"
SPLINTERS = [
    *(bytes([byte]) for byte in b"\"',;\t\n\r\0\xff{}[]+:?-.=@#09"),
    *(
        text.encode()
        for text in ("\ufeff", "²", "٣", "9" * 30, "null", "\\ud800", "1e999", "UNH+", "sep=", "[[feeds]]\n")
    ),
]


def damaged(data, rng):
    data = bytearray(data)
    for _ in range(rng.randint(1, 4)):
        start = rng.randrange(len(data) + 1)
        other = rng.randrange(len(data) + 1)
        patch = rng.choice([b"", rng.randbytes(2), data[other : other + 30], *rng.sample(SPLINTERS, 3)])
        data[start : start + rng.choice([0, 0, 1, 1, 1, 2, 10, 10_000])] = patch
    return bytes(data)


def damaged_inside(data, rng):
    """A sound archive around a damaged part, so that the damage gets past the checksums."""
    result = io.BytesIO()
    with zipfile.ZipFile(io.BytesIO(data)) as old, zipfile.ZipFile(result, "w") as new:
        victim = rng.choice(
            [name for name in old.namelist() if any(w in name for w in ("sheet1", "styles", "content"))]
        )
        for name in old.namelist():
            new.writestr(name, damaged(old.read(name), rng) if name == victim else old.read(name))
    return result.getvalue()


def assert_sound(reading):
    assert "the reader failed" not in said(reading)
    json.dumps([str(problem) for problem in reading.problems], ensure_ascii=False).encode()
    for task in news(reading):
        assert task.id.encode()
        if isinstance(task, Task) and not task.cancelled:
            assert task.origin in SITE.may_use
            assert task.destination in ("Duisburg", "Köln", "Venlo")
            assert task.size in (20, 40, 45)
            assert 1 <= task.boxes <= 10_000
            assert task.release < task.due


@pytest.mark.parametrize(
    "name",
    [
        "typed-by-hand.csv",
        "us-dates.csv",
        "windows-1252.csv",
        "unicode-text.txt",
        "revisions.csv",
        "units-south.csv",
        "tasks.json",
        "tasks.jsonl",
        "rail.edi",
        "events",
    ],
)
def test_a_damaged_text_file_gives_only_problems(name):
    data = EVENTS if name == "events" else (FEEDS / name).read_bytes()
    for seed in range(150):
        assert_sound(read(damaged(data, random.Random(seed)), name))


@pytest.mark.parametrize(
    ("name", "damage"),
    [("workbook.xlsx", damaged), ("workbook.xlsx", damaged_inside), ("workbook.xls", damaged), ("ods", damaged_inside)],
)
def test_a_damaged_workbook_gives_only_problems(name, damage):
    data = ods(line.split(",") for line in CLEAN.splitlines()) if name == "ods" else (FEEDS / name).read_bytes()
    for seed in range(10):
        assert_sound(read(damage(data, random.Random(seed)), name))


def test_a_damaged_site_or_moves_file_is_read_or_refused(tmp_path):
    refusals = []
    for seed in range(200):
        rng = random.Random(seed)
        (tmp_path / "moves.jsonl").write_bytes(damaged(json_lines(batch(1).moves), rng))
        site = damaged((FEEDS / "site.toml").read_bytes(), rng)
        for reader, arguments in ((parse_site, (site, "site.toml")), (read_moves, ([tmp_path], SITE))):
            try:
                reader(*arguments)
            except InputRefused as refused:
                refusals.append(refused.problems)
    assert len(refusals) > 200
    assert all(refusals)
