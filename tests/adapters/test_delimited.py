import unicodedata

import pytest

from adapters import limits
from adapters.intake import read_path
from tests.adapters.samples import ARRIVAL, CLEAN, CLEAN_TASKS, HEADER, SITE, errors, news, read, said

ROWS = CLEAN.splitlines()[1:]
SAME_AS_CLEAN = {
    **{
        name: CLEAN.encode(name)
        for name in ("utf-8-sig", "utf-16", "utf-16-be", "utf-32", "cp1252", "cp850", "mac-roman")
    },
    "old Mac line ends": CLEAN.replace("\n", "\r"),
    "doubled carriage returns": CLEAN.replace("\n", "\r\r\n"),
    "decomposed letters": unicodedata.normalize("NFD", CLEAN),
    "pipes": CLEAN.replace(",", " | "),
    "all quoted": "".join('"' + line.replace(",", '", "') + '"\n' for line in CLEAN.splitlines()),
    "title with other separators": "Demand, week 11, by origin, destination\n\n" + CLEAN.replace(",", ";"),
    "no-break spaces": CLEAN.replace(",", "\xa0,\u200b"),
    "trailing separators": HEADER + "\n" + "".join(f"{row},,\n" for row in ROWS),
    "an index column": "".join(f"{n or ''},{line}\n" for n, line in enumerate(CLEAN.splitlines())),
    "zeros kept for Excel": CLEAN.replace("00731", '="00731"'),
    "two files joined": f"{HEADER}\n{ROWS[0]}\n\ufeff{HEADER}\n{ROWS[1]}\n{ROWS[2]}\n\x1a",
    "remarks with commas and breaks": f'{HEADER},remark\n{ROWS[0]},a, b\n{ROWS[1]},"two\nlines"\n{ROWS[2]}\n',
    "a rule under the header": f"{HEADER}\n----,------\n" + "\n".join(ROWS),
    "wordier headings": CLEAN.replace(HEADER, "Task ID,ORIGIN*,Destination:,Boxes,Size (ft),Release time,due_date"),
}


@pytest.mark.parametrize("form", SAME_AS_CLEAN)
def test_an_ordinary_file_reads_as_the_clean_one(form):
    reading = read(SAME_AS_CLEAN[form])
    assert (news(reading), reading.problems) == (CLEAN_TASKS, [])


def test_rows_are_numbered_as_a_spreadsheet_shows_them():
    reading = read(
        f'sep=,\nTitle\n\n{HEADER},remark\n{ROWS[0]},"two\nlines"\n\nB,T9,Venlo,1,20,2027-03-15,2027-03-16\n'
    )
    assert ([entry.row for entry in reading.entries], errors(reading)) == ([4], [(6, "origin")])


@pytest.mark.parametrize(("last", "taken", "bad"), [("", [3, 4], [2]), ('"', [3], [2, 4])])
def test_a_stray_quote_swallows_no_other_row(last, taken, bad):
    reading = read(f'{HEADER},remark\n{ROWS[0]},"\n{ROWS[1]},\n{ROWS[2]},{last}\n')
    assert ([entry.row for entry in reading.entries], [row for row, _ in errors(reading)]) == (taken, bad)


def test_a_row_with_too_many_cells_is_refused():
    reading = read(f"{HEADER}\nA,T1,Venlo,1,20,2027-03-15,2027-03-16,12:00\n")
    assert (news(reading), errors(reading)) == ([], [(2, None)])


def test_a_nul_byte_spoils_only_its_row():
    reading = read(CLEAN.replace("Duisburg", "Duis\0burg"))
    assert (news(reading), errors(reading)) == (CLEAN_TASKS[1:], [(2, "destination")])


def test_a_total_or_comment_is_passed_over_with_a_warning():
    reading = read(f"{CLEAN}Total,,,18,,,\n# end\n")
    assert (news(reading), errors(reading), [p.row for p in reading.problems]) == (CLEAN_TASKS, [], [5, 6])


def test_a_row_sorted_above_the_header_is_not_taken_for_a_title():
    assert errors(read("\n".join([ROWS[0], HEADER, ROWS[1]]))) == [(1, None)]


def test_an_id_in_a_guessed_code_page_gets_a_warning_and_a_declared_one_does_not():
    data = f"{HEADER}\n{ROWS[0].replace('A-101', 'Łódź')}\n".encode("cp1250")
    assert "cp1252" in said(read(data))
    declared = read(data, content_type="text/csv; charset=windows-1250")
    assert (news(declared)[0].id, declared.problems) == ("Łódź", [])


def test_a_utf8_file_with_a_line_added_in_a_code_page_keeps_both():
    reading = read(CLEAN.replace("A-101", "Ärger").encode() + ROWS[1].replace("A-102", "Öl").encode("cp1252"))
    assert [task.id for task in news(reading)] == ["Ärger", "A-102", "00731", "Öl"]


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        (b"", "empty"),
        (b"%PDF-1.7\n", "PDF"),
        (b"<html><table>", "web page"),
        (bytes(range(256)), "no installed reader"),
        (CLEAN.encode("utf-16")[:-1], "cut short"),
        ("\n".join(ROWS), "no header"),
        (CLEAN.replace("due\n", "due,Due\n"), "two columns"),
    ],
    ids=lambda value: value if isinstance(value, str) and len(value) < 20 else "",
)
def test_a_file_that_cannot_be_read_is_refused_whole_with_its_cause(content, cause):
    reading = read(content)
    assert (news(reading), len(errors(reading))) == ([], 1)
    assert cause in said(reading)


def test_a_file_over_a_limit_is_refused_whole(tmp_path, monkeypatch):
    with (tmp_path / "big.csv").open("wb") as file:
        file.truncate(limits.FILE_BYTES + 1)
    assert "50 MB" in said(read_path(tmp_path / "big.csv", SITE, ARRIVAL))
    monkeypatch.setattr(limits, "ROWS", 3)
    assert news(read(CLEAN)) == CLEAN_TASKS
    too_long = read(CLEAN + ROWS[0])
    assert (news(too_long), said(too_long)) == ([], limits.TOO_MANY_ROWS)
