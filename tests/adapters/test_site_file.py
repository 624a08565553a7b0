import pytest

from adapters.problems import InputRefused
from adapters.site.file import parse_site, read_site
from tests.adapters.samples import SITE, SITE_TEXT


def problems_of(text):
    with pytest.raises(InputRefused) as refused:
        parse_site(text.encode() if isinstance(text, str) else text, "site.toml")
    return refused.value.problems


def line_of(text, part):
    return text[: text.index(part)].count("\n") + 1


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "utf-16-le", "utf-32"])
def test_a_site_saved_on_windows_reads_the_same(encoding):
    assert parse_site(SITE_TEXT.replace("\n", "\r\n").encode(encoding), "site.toml").model_dump() == SITE.model_dump()


def test_a_code_page_is_refused_in_a_name_but_not_in_a_comment():
    (problem,) = problems_of(SITE_TEXT.encode("cp1252"))
    assert (problem.row, "UTF-8" in problem.message) == (line_of(SITE_TEXT, "Köln"), True)
    assert parse_site(f"# Köln\n{SITE_TEXT.replace('ö', 'o')}".encode("cp1252"), "site.toml").name == "feeds"


def test_every_fault_is_listed_with_its_line_key_and_nearest_key():
    text = SITE_TEXT.replace('aliases = ["SOUTH"]', 'alias = ["SOUTH"]').replace('"16:00"', '"4pm"')
    text = text.replace("capacity_teu = 2", 'capacity_teu = "2"').replace("{ origin =", "{ orign =")
    found = {problem.column: problem for problem in problems_of(text)}
    assert {key: problem.row for key, problem in found.items()} == {
        "terminals[2].alias": line_of(text, "alias ="),
        "trucks[1].capacity_teu": line_of(text, '"2"'),
        "timetable.slots[2].departs": line_of(text, "4pm"),
        "feeds[1].defaults.orign": line_of(text, "orign"),
    }
    assert str(found["terminals[2].alias"]).endswith("line 15, terminals[2].alias: unknown key (nearest: aliases)")
    assert "nearest: origin" in found["feeds[1].defaults.orign"].message


def test_faults_between_tables_are_one_problem_each():
    text = SITE_TEXT.replace('start = "T4"', 'start = "T44"').replace("T4 = { T10", "T4 = { T99")
    assert [problem.row for problem in problems_of(text)] == [line_of(text, "T44"), line_of(text, "T99")]


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("name = \u201cx\u201d", "curly quotes"),
        ("a = " + "[" * 5000, "nested"),
        ("", "missing"),
        ("a = 1\na = 2", "TOML"),
    ],
    ids=["curly", "deep", "empty", "doubled"],
)
def test_what_is_not_a_site_is_refused_with_its_cause(text, cause):
    assert cause in problems_of(text)[0].message


def test_a_missing_file_is_refused_by_name(tmp_path):
    with pytest.raises(InputRefused, match=r"none\.toml: the file cannot be read: no such file"):
        read_site(tmp_path / "none.toml")
