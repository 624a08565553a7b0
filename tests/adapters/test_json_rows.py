import json

import pytest

from tests.adapters.samples import CLEAN_TASKS, FEEDS, errors, news, read, said

LINES = (FEEDS / "tasks.jsonl").read_text("utf-8").splitlines()
ROWS = [json.loads(line) for line in LINES]


@pytest.mark.parametrize(
    "content",
    [
        json.dumps({"sent": "today", "Tasks": ROWS, "events": []}),
        json.dumps(ROWS, indent=2).encode("utf-16"),
        json.dumps(
            [ROWS[0] | {"notes": [{"a": True}], "train": None}, {k.upper(): v for k, v in ROWS[1].items()}, ROWS[2]]
        ),
        "\r\n\r\n".join(LINES),
    ],
    ids=["wrapped", "utf-16", "uneven", "spaced lines"],
)
def test_json_reads_as_the_clean_file_whatever_its_name(content):
    reading = read(content, "body")
    assert (news(reading), reading.problems) == (CLEAN_TASKS, [])


@pytest.mark.parametrize("content", ["[]", '{"tasks": []}'])
def test_no_rows_is_no_problem(content):
    reading = read(content, "tasks.json")
    assert (reading.entries, reading.problems) == ([], [])


def test_one_object_is_one_row_and_a_number_keeps_its_digits():
    assert news(read(LINES[0].replace('"A-101"', "12345678901234567890.10")))[0].id == "12345678901234567890.10"


@pytest.mark.parametrize(
    "bad",
    [
        LINES[0][:40],
        "[1]",
        LINES[0].replace("12", "true"),
        LINES[0].replace('"A-101"', "{}"),
        LINES[0][:-1] + ', "boxes": 3}',
    ],
    ids=["cut", "no object", "boolean", "object as id", "doubled key"],
)
def test_a_bad_line_spoils_only_itself(bad):
    reading = read("\n".join([LINES[1], bad, LINES[2]]))
    assert (news(reading), [row for row, _ in errors(reading)]) == (CLEAN_TASKS[1:], [2])


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        ("[\n" + ",\n".join(LINES), "line 4"),
        ("[" * 100_000, "nested"),
        ('{"tasks": 3}', "list"),
        ('{"rows": []}', '"tasks"'),
    ],
    ids=["cut", "deep", "no list", "other key"],
)
def test_a_broken_document_is_refused_whole(content, cause):
    reading = read(content, "tasks.json")
    assert (news(reading), errors(reading)) == ([], [(None, None)])
    assert cause in said(reading)


def test_a_comment_above_json_is_named_as_the_cause():
    assert "not valid JSON at line 1" in said(read("// Monday\n" + json.dumps(ROWS, indent=1), "tasks.json"))
    reading = read("\n".join(["// Monday", *LINES]), "tasks.jsonl")
    assert (news(reading), errors(reading)) == (CLEAN_TASKS, [(1, None)])


@pytest.mark.parametrize(("depth", "taken"), [(32, 1), (33, 0)])
def test_a_row_may_be_nested_up_to_the_limit(depth, taken):
    assert len(news(read(f'{LINES[0][:-1]}, "notes": {"[" * depth}{"]" * depth}}}'))) == taken


def test_events_beside_tasks_are_not_dropped_in_silence():
    both = json.dumps({"tasks": ROWS, "events": [{"id": "E", "event": "hold", "target": "A-101"}]})
    assert '"events"' in said(read(both))
    assert [event.id for event in news(read(both, expect="events"))] == ["E"]
