"""Rows judged against earlier files. `check`, `check --dir`, `simulate` and the service must say the same."""

import json
from dataclasses import replace

import pytest

from adapters.reading import Entry, Message, Reading, Revision
from adapters.site.file import parse_site
from dispatcher.cli.check import check
from dispatcher.engine.admission.rows import Admission
from dispatcher.offline.simulate import simulate
from models.demand import Task
from models.events import Event
from models.times import EPOCH
from tests.dispatcher.test_check_and_schema import call
from tests.driven_port import cancellation, event
from tests.ports import MIDNIGHT, at, make_site, slot, task
from tests.small_service import site_text

SITE = make_site([slot(min_load=0.25)])
BOX, OTHER = "ZZTU1234569", "ZZTU7654321"
DAY = 1440


def file(*rows, messages=(), **more):
    numbered = list(enumerate(rows, 2))
    entries = [Entry(number, row) for number, row in numbered if not isinstance(row, Revision)]
    revisions = [replace(row, row=number) for number, row in numbered if isinstance(row, Revision)]
    return Reading("file.csv", entries, [], revisions, list(messages), **more)


def revision(name, of=Task, announced=EPOCH, **changes):
    return Revision(0, of, name, announced, changes, "the row has no origin")


def message(*rows, function="new", sent=None, document="D1", sender="LINE", skips=(), bad=()):
    lists = (*(row.id for row in rows), *bad)
    return file(*rows, messages=[Message(Task, 1, 99, sender, sent, (document,), function, lists, tuple(skips))])


def box(name=BOX, **terms):
    return task(name, boxes=1, **terms)


CASES = {
    # name: the files; the boxes of each task that stands; a part of each problem
    "a container in any spelling": ([file(box("zztu 123456-9")), file(task(BOX))], {"zztu 123456-9": 2}, []),
    "its cancellation": ([file(box()), file(cancellation("zztu1234569"))], {}, []),
    "its hold": ([file(box()), file(event("hold", "ZZTU 1234569"))], {BOX: 1}, []),
    "a lookalike": ([file(task("BK-007")), file(task("bk 7"))], {"BK-007": 2, "bk 7": 2}, ['looks like "BK-007"']),
    "a lookalike event": (
        [file(event("outage", "Q", id="E01")), file(event("outage", "Q", id="e1"))],
        {},
        ['looks like "E01"'],
    ),
    "a cancellation of nothing": ([file(task("00482")), file(cancellation("482"))], {"00482": 2}, ["nearest: 00482"]),
    "the same again": ([file(cancellation("K")), file(cancellation("K"))], {}, ["nothing is cancelled"] * 2),
    "a box": ([file(task(boxes=3)), file(cancellation("K#2")), file(cancellation("K#2"))], {"K": 2}, []),
    "every box": ([file(task(), cancellation("K#2"), cancellation("K#1"))], {}, []),
    "no such box": ([file(task()), file(cancellation("K#3"))], {"K": 2}, ["task K has no box 3"]),
    "a withdrawal of nothing": (
        [file(event("outage", "Q", id="E12")), file(Event.withdrawal("E123", EPOCH))],
        {},
        ["nothing is withdrawn (nearest: E12)"],
    ),
    "an older row": (
        [file(task(announced=at(-5))), file(task(boxes=3, announced=at(-9)))],
        {"K": 2},
        ["so this one changes nothing"],
    ),
    "an older repeat": ([file(task(announced=at(-5))), file(task(announced=at(-9)))], {"K": 2}, []),
    "revisions in turn": ([file(task()), file(revision("K", boxes=3)), file(revision("K", size=40))], {"K": 3}, []),
    "a revision after a box's cancellation": (
        [file(task(boxes=3)), file(cancellation("K#1")), file(revision("K", priority=2))],
        {"K": 2},
        [],
    ),
    "a revision that cannot be served": ([file(task()), file(revision("K", due=at(100)))], {"K": 2}, ["cannot go"]),
    "a broadcast": (
        [file(box()), file(event("hold", OTHER), event("hold", "ZZTU0000007"), event("hold", BOX), is_broadcast=True)],
        {BOX: 1},
        ["2 rows are about no known box"],
    ),
    "a message that is sent again": (
        [message(box(), sent="1"), message(cancellation(BOX), function="cancel", sent="2"), message(box(), sent="1")],
        {},
        ["sent before"],
    ),
    "with a row that was bad the first time": (
        [message(box(), sent="1", bad=[OTHER]), message(box(), box(OTHER), sent="1")],
        {BOX: 1, OTHER: 1},
        [],
    ),
    "another sender's": ([message(box(), sent="1"), message(box(OTHER), sent="1", sender="X")], {BOX: 1, OTHER: 1}, []),
    "a replacement": ([message(box(), box(OTHER)), message(box(), function="replace")], {BOX: 1}, []),
    "with a bad row": (
        [message(box(), box(OTHER)), message(box(), function="replace", bad=[OTHER])],
        {BOX: 1, OTHER: 1},
        [],
    ),
    "of a box that another message has listed since": (
        [message(box(), box(OTHER)), message(box(OTHER), document="D2"), message(box(), function="replace")],
        {BOX: 1, OTHER: 1},
        [],
    ),
    "to another mode": ([message(box()), message(function="replace", document="D2", skips=[BOX.lower()])], {}, []),
    "a cancelled document": ([message(box(), box(OTHER)), message(function="cancel")], {}, []),
    "an unknown one": ([message(box()), message(function="cancel", document="D9")], {BOX: 1}, ["cancels no known"]),
}


def standing(state):
    return {name: visit.task.boxes for name, visit in state.visits.items() if not visit.task.cancelled}


def arriving_at(reading, now):
    def dated(row):
        return replace(row, announced=now) if row.announced == EPOCH else row

    entries = [Entry(number, dated(row)) for number, row in reading.entries]
    return replace(reading, entries=entries, revisions=list(map(dated, reading.revisions)))


def assert_says(problems, parts):
    assert len(problems) == len(parts), problems
    assert all(part in problem.message for part, problem in zip(parts, problems, strict=True)), problems


@pytest.mark.parametrize("taken_in", [False, True], ids=["rows wait", "rows are taken in"])
@pytest.mark.parametrize("case", CASES)
def test_a_service_and_a_check_of_all_the_files_agree(drive, case, taken_in):
    files, tasks, parts = CASES[case]
    files = [arriving_at(reading, MIDNIGHT) for reading in files]
    port, admitted = drive(SITE), []
    for reading in files:
        admitted.append(port.engine.receive(reading, "inbox", MIDNIGHT))
        if taken_in:
            port.engine.apply_new_rows(MIDNIGHT)
            port.restart()
    port.engine.apply_new_rows(MIDNIGHT)
    assert standing(port.state) == tasks
    assert_says([problem for reading in admitted for problem in reading.problems], parts)
    # Unless it knows all tasks, a check lists the rows of a broadcast as they were read.
    alone = Admission(SITE, knows_all=any(reading.is_broadcast for reading in files)).admit_all(files, MIDNIGHT)
    assert_says([problem for reading in alone for problem in reading.problems], parts)
    assert [reading.entries for reading in alone] == [reading.entries for reading in admitted]


def test_a_revision_of_an_unknown_task_is_an_error_that_names_the_nearest(drive):
    (problem,) = drive(SITE, task("K-100")).engine.receive(file(revision("K-10", boxes=3)), "api", MIDNIGHT).problems
    assert (problem.level, problem.row) == ("error", 2) and problem.message.endswith("(nearest: K-100)")


def test_a_revision_of_a_task_whose_terminal_has_gone_since_is_an_error(drive):
    port = drive(SITE, task(origin="M")).run_to(400)
    terminals = SITE.model_dump(exclude_unset=True)["terminals"][::2]
    port.change_site(make_site(terminals=terminals, road_minutes={"Q": {"R": 10}}, rail_minutes={}, shuttles=[]))
    (problem,) = port.engine.receive(file(revision("K", announced=port.now, boxes=3)), "api", port.now).problems
    assert (problem.level, problem.message[:21]) == ("error", '"K" was stored with M')


def test_a_revision_builds_on_the_row_that_is_in_force_when_it_is_announced(drive):
    port = drive(SITE, task(), task(boxes=4, announced=at(200)))
    (problem,) = port.engine.receive(file(revision("K", announced=at(0), size=40)), "api", MIDNIGHT).problems
    assert "overrules this one from then on" in problem.message
    assert port.run_to(1).state.totals.demand_teu == 4 and port.state.visits["K"].task.boxes == 2


def test_a_container_that_has_left_the_working_state_keeps_its_spelling_and_is_not_shipped_by_a_replacement(drive):
    site = SITE.with_planning(commit_hours=24, window_hours=24)
    port = drive(site, box("zztu1234569")).run_to(4 * DAY - 1)
    assert port.state.visits == {}
    again = box(release=4 * DAY, due=5 * DAY, announced=port.now)
    port.engine.receive(message(again, function="replace"), "inbox", port.now)
    assert port.run_to(4 * DAY - 0.5).state.totals.demand_teu == 1
    assert "a visit that has left the port" in port.warnings[0]
    port.engine.receive(message(again, document="D2"), "inbox", port.now)
    port.engine.receive(message(replace(again, size=40), function="replace", document="D2"), "inbox", port.now)
    assert (port.finish(5 * DAY)["delivered_teu"], list(port.trains.values())) == (3, [{"zztu1234569"}] * 2)


def test_simulate_follows_a_revision_from_a_second_file(tmp_path):
    files = [file(box(), task("L")), file(revision(BOX.lower(), announced=at(100), size=40), cancellation("L#1"))]
    summary = simulate(SITE, files, tmp_path, at(0), at(480))
    assert (summary["demand_teu"], summary["delivered_teu"]) == (3, 3)


def test_check_with_a_folder_judges_by_the_service_and_changes_nothing_in_it(tmp_path, drive):
    site = tmp_path / "site.toml"
    site.write_text(site_text())
    later = task("K2", boxes=6, release=600)
    port = drive(parse_site(site.read_bytes(), "site.toml"), task("K1", boxes=6), later).run_to(300)
    port.close()
    before = (port.folder / "state.db").read_bytes()
    (tmp_path / "cancel.csv").write_text("task,status\nK1,cancelled\nK2#6,cancelled\nK22,cancelled\n")
    (tmp_path / "events.csv").write_text("id,event,target\nE1,hold,K2\nE2,move_failed,none\n")

    def checked(*names):
        result = call(check, site, *(tmp_path / name for name in names), "--dir", port.folder, "--json")
        return result.exit_code, json.loads(result.stdout)

    code, found = checked("cancel.csv", "events.csv")
    assert (code, [(row["task"], row["boxes"]) for row in found["tasks"]]) == (2, [("K2", 5)])
    assert {(problem["file"][-10:], problem["row"], problem["level"]) for problem in found["problems"]} == {
        ("cancel.csv", 2, "warning"),
        ("cancel.csv", 4, "warning"),
        ("events.csv", 3, "error"),
    }
    site.write_text(site_text().replace("Venlo", "Wels"))
    code, found = checked()
    assert code == 2 and "task K2" in found["problems"][0]["message"]
    assert (port.folder / "state.db").read_bytes() == before
