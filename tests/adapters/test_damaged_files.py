"""Whatever happens to a file, a reader gives problems and sound tasks. The seeds are fixed; FUZZ_ROUNDS tries more."""
# ruff: noqa: E501

import gzip
import io
import json
import os
import random
import re
import zipfile

import pytest

from adapters.move_files import json_lines, read_moves
from adapters.problems import InputRefused
from adapters.site.file import parse_site
from models.demand import Task
from tests.adapters.samples import (
    CLEAN,
    FEEDS,
    SITE,
    WHOLE_SITE,
    batch,
    codeco,
    dcsa,
    interchange,
    news,
    ods,
    read,
    said,
    zipped,
)

ROUNDS = int(os.environ.get("FUZZ_ROUNDS", "150"))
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
            assert task.origin in WHOLE_SITE.terminal or task.origin.startswith("IN@")
            assert task.destination in ("Duisburg", "Köln", "Venlo", *WHOLE_SITE.terminal)
            assert task.size in (20, 40, 45)
            assert 1 <= task.boxes <= 10_000
            assert task.release < task.due
        elif not task.cancelled:
            assert task.target.encode() and task.start <= task.end
            assert task.terminal in (None, *WHOLE_SITE.terminal)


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
    for seed in range(ROUNDS):
        assert_sound(read(damaged(data, random.Random(seed)), name))


@pytest.mark.parametrize(
    ("name", "damage"),
    [("workbook.xlsx", damaged), ("workbook.xlsx", damaged_inside), ("workbook.xls", damaged), ("ods", damaged_inside)],
)
def test_a_damaged_workbook_gives_only_problems(name, damage):
    data = ods(line.split(",") for line in CLEAN.splitlines()) if name == "ods" else (FEEDS / name).read_bytes()
    for seed in range(10):
        assert_sound(read(damage(data, random.Random(seed)), name))


OTHER_FILES = {
    "two-way.csv": b"task,origin,destination,size,release,due,time,weight (kg),needs,Colli\nK,IN,T4,40HC,15-3-2027 6:00,15-3-2027,20:30,9.500,adr,1\n",
    "short.csv": b"id,event,target,start,end,vehicle,boxes\n1,delay_train,S1,,12:40\n2,assign,K,,,truck-1\n3,move_done,m,,9:00,,K#1 K#2\n",
    "partial.csv": b"task,boxes,teu,size,due,origin\nK,3,6,40,2027-03-15,IN\n",
    "reports.json": json.dumps({"events": [dcsa(), dcsa("CUSS", "e2"), dcsa("CUSR", "e3"), dcsa(version=2)]}).encode(),
    "demand.zip": zipped({"demand.csv.gz": gzip.compress(CLEAN.encode(), mtime=0)}, zipfile.ZIP_STORED),
    "forwarded.eml": (FEEDS.with_name("traps") / "forwarded.eml").read_bytes(),
}  # fmt: skip


@pytest.mark.parametrize("name", OTHER_FILES)
def test_other_damaged_files_give_only_problems(name):
    for seed in range(ROUNDS):
        assert_sound(read(damaged(OTHER_FILES[name], random.Random(seed)), name, site=WHOLE_SITE))


@pytest.mark.parametrize("kind", ["COPINO", "CODECO"])
def test_any_segments_in_a_sound_envelope_give_only_problems(kind):
    """Damage to the bytes seldom gets past the counts of UNT and UNZ."""
    text = codeco(more=["RFF+ACW:G0"]) if kind == "CODECO" else (FEEDS / "rail.edi").read_text().partition("UNT")[0]
    usual = [line[:-1] for line in text.splitlines() if not line.startswith("UN")]
    others = [
        "BGM+34+G1+1",
        "BGM+36++4",
        "BGM+661+N1+5",
        "MEA+AAE+G+KGM:9000",
        "DGS+IMD",
        "SGP+X",
        "EQD+SW+X",
        "TDT+20++1",
    ]
    taken = 0
    for seed in range(3 * ROUNDS):
        rng, segments = random.Random(seed), list(usual)
        for _ in range(rng.randint(1, 3)):
            parts = re.split("([+:])", rng.choice(usual + others))
            parts[rng.randrange(len(parts))] = rng.choice(["", "1", "²", "+", ":", "9" * 40, "?+05", *parts])
            place = rng.randrange(len(segments))
            segments[place : place + rng.randint(0, 1)] = rng.choice([[], ["".join(parts)], [rng.choice(others)]])
        reading = read(interchange(*segments, kind=kind), "notice.edi", site=WHOLE_SITE)
        assert_sound(reading)
        assert reading.entries or reading.revisions or reading.messages or reading.problems
        taken += bool(reading.entries)
    assert taken > ROUNDS / 2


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
