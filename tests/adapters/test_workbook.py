import io
import sys
import zipfile
from datetime import datetime

import pytest
import xlsxwriter

from adapters import limits
from tests.adapters.samples import CLEAN, CLEAN_TASKS, FEEDS, HEADER, epoch, errors, news, ods, read, said, xlsx, zipped

COLUMNS = HEADER.split(",")
SIX, MIDNIGHT = datetime.fromisoformat("2027-03-15T06:00"), datetime.fromisoformat("2027-03-16")


def row(task="A", due=MIDNIGHT):
    return [task, "T1", "Venlo", 2, 20, SIX, due]


def test_ods_reads_as_the_clean_file():
    reading = read(ods(line.split(",") for line in CLEAN.splitlines()), "demand.ods")
    assert (news(reading), reading.problems) == (CLEAN_TASKS, [])


@pytest.mark.parametrize("date_1904", [False, True])
def test_a_cells_format_tells_midnight_from_a_whole_day(date_1904):
    reading = read(xlsx([COLUMNS, row("A"), row("B", (MIDNIGHT, "dd/mm/yyyy"))], date_1904=date_1904))
    assert [task.due for task in news(reading)] == [epoch("2027-03-16T00:00"), epoch("2027-03-17T00:00")]
    assert reading.problems == []


def test_without_formats_a_bare_date_among_times_is_midnight_with_a_warning():
    reading = read(ods(line.split(",") for line in CLEAN.replace("2027-03-16T12:00", "2027-03-16").splitlines()))
    assert (news(reading)[1].due, [p.row for p in reading.problems]) == (epoch("2027-03-16T00:00"), [3])


def test_a_number_is_the_id_that_the_sheet_shows_unless_its_digits_are_lost():
    reading = read(xlsx([COLUMNS, row(731), row((731, "00000")), row(12345678901234567890)]))
    assert ([task.id for task in news(reading)], errors(reading)) == (["731", "00731"], [(4, "task")])


def test_the_first_sheet_with_the_header_is_read_and_a_second_is_reported():
    reading = read(xlsx([["Notes"]], {4: ["", *COLUMNS], 6: ["", *row("A")]}, [COLUMNS, row("B")]))
    assert [(entry.row, entry.news.id) for entry in reading.entries] == [(7, "A")]
    assert "Sheet3" in said(reading)


def test_an_empty_workbook_is_refused():
    assert errors(read(xlsx([]))) == [(None, None)]


@pytest.mark.skipif(sys.platform != "linux", reason="the memory limit needs Linux")
def test_a_stray_cell_in_the_far_corner_is_a_problem_and_not_a_crash():
    reading = read(xlsx({0: COLUMNS, 1_048_575: [None] * 16_383 + ["x"]}))
    assert (errors(reading), "stray cells" in said(reading)) == ([(None, None)], True)


def test_a_workbook_that_unpacks_to_too_much_is_refused(monkeypatch):
    monkeypatch.setattr(limits, "UNPACKED_BYTES", 5000)
    assert "unpacks" in said(read(xlsx([COLUMNS, row()])))


def test_what_a_person_sees_in_an_xlsx_sheet_is_heeded():
    data = io.BytesIO()
    with xlsxwriter.Workbook(data, {"in_memory": True, "default_date_format": "d-m-yyyy hh:mm"}) as workbook:
        sheet, struck = workbook.add_worksheet(), workbook.add_format({"font_strikeout": True})
        for number, cells in enumerate([[*COLUMNS, "priority", "remark"], *map(row, "ABCDEFG")]):
            sheet.write_row(number, 0, cells)
        sheet.write(1, 8, "old remark", struck)
        sheet.write(2, 3, 2, struck)
        sheet.write_rich_string(3, 3, struck, "1", "4")
        sheet.write_formula(4, 7, "=1/0", None, "#DIV/0!")
        sheet.write_formula(5, 7, "=1+1", None, "")
        sheet.merge_range(6, 3, 7, 3, "5")
    reading = read(data.getvalue())
    assert [(task.id, task.boxes) for task in news(reading)] == [("A", 2), ("F", 5), ("G", 5)]
    assert errors(reading) == [(3, "boxes"), (4, "boxes"), (5, "priority"), (6, "priority")]
    assert ("struck out" in said(reading), "not as their sum" in said(reading)) == (True, True)


def test_what_a_person_sees_in_an_ods_sheet_is_heeded():
    with zipfile.ZipFile(io.BytesIO(ods(line.split(",") for line in CLEAN.splitlines()))) as archive:
        parts = {name: archive.read(name).decode() for name in archive.namelist()}
    start, header, first, second, third = parts["content.xml"].split("<table:table-row>")
    style = '<s:style xmlns:s="s" s:name="gone"><s:text-properties s:text-line-through-style="solid"/></s:style>'
    parts["content.xml"] = "<table:table-row".join(
        [
            start.replace("<office:body>", f"<office:automatic-styles>{style}</office:automatic-styles><office:body>"),
            f">{header}",
            ">" + first.replace("<table:table-cell", '<table:table-cell table:style-name="gone"'),
            ' table:visibility="filter">'
            + second.replace('"><text:p>T4', '" table:number-rows-spanned="2"><text:p>T4'),
            ">" + third.replace("T4", ""),
        ]
    )
    reading = read(zipped(parts), "demand.ods")
    assert (news(reading), [problem.row for problem in reading.problems]) == (CLEAN_TASKS[1:], [2, 3])


def test_a_workbook_whose_marks_cannot_be_told_says_so():
    reading = read((FEEDS / "workbook.xls").read_bytes(), "demand.xls")
    assert (len(news(reading)), "struck-out rows are read like others" in said(reading)) == (3, True)


def test_a_sheet_of_cancellations_or_of_rows_with_no_header_is_reported():
    reading = read(xlsx([COLUMNS, row("A")], [["task", "status"], ["B", "cancelled"]], [row("C")], [["Notes"]]))
    assert [f"Sheet{number}" in said(reading) for number in (2, 3, 4)] == [True, True, False]
