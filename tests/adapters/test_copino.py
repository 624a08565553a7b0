import pytest

from tests.adapters.samples import FEEDS, epoch, errors, news, read, said

RAIL = (FEEDS / "rail.edi").read_text("utf-8")
HEAD = ("BGM+661+N1+9", "TDT+1++2", "LOC+88+NLRTM+NORTH", "DTM+132:202703150600:203")
BOX = ("EQD+CN+TSTU2000013+22G1", "TDT+20++2", "LOC+7+DEDUI")


def interchange(*segments, kind="COPINO"):
    message = [f"UNH+1+{kind}:D:95B:UN", *segments, f"UNT+{len(segments) + 2}+1"]
    return "".join(f"{segment}'\n" for segment in ("UNB+UNOC:3+A+B+270314:1800+77", *message, "UNZ+1+77"))


def read_edi(text):
    return read(text, "notice.edi")


ONE_LINE = RAIL.replace("\n", "")
FORMS = {
    "one line": ONE_LINE,
    "wrapped at 80": "\r\n".join(ONE_LINE[start : start + 80] for start in range(0, len(ONE_LINE), 80)),
    "no UNA": "\n" + RAIL.partition("\n")[2],
    "other separators": RAIL.translate(str.maketrans(":+?'", "^*\\~")),
}


@pytest.mark.parametrize("form", FORMS)
def test_line_breaks_and_separators_change_nothing(form):
    assert len(news(read_edi(FORMS[form]))) == 5
    assert news(read_edi(FORMS[form])) == news(read_edi(RAIL))


def test_an_interchange_cut_anywhere_is_refused_whole():
    for end in range(4, len(RAIL.rstrip()), 7):
        reading = read_edi(RAIL[:end])
        assert (news(reading), len(errors(reading))) == ([], 1), end


@pytest.mark.parametrize(
    "lost", ["GID+1'\n", RAIL[RAIL.index("UNH+6") : RAIL.index("UNZ")]], ids=["segment", "message"]
)
def test_an_interchange_that_lost_a_part_is_refused_whole(lost):
    reading = read_edi(RAIL.replace(lost, "", 1))
    assert (news(reading), "counts" in said(reading)) == ([], True)


def test_each_container_has_its_own_carriage_or_shares_the_last():
    second = ("EQD+CN+TSTU2000029+45G1", "TDT+20++2", "LOC+7+NLVEN")
    own = news(read_edi(interchange(*HEAD, *BOX, *second)))
    assert [(task.size, task.destination) for task in own] == [(20, "Duisburg"), (40, "Venlo")]
    assert [task.destination for task in news(read_edi(interchange(*HEAD, BOX[0], *second)))] == ["Venlo", "Venlo"]


def test_a_container_does_not_borrow_its_neighbours_destination():
    reading = read_edi(
        interchange(*HEAD, "EQD+CN+TSTU2000029+45G1", "LOC+7+NLVEN", "EQD+CN+TSTU2000034+45G1", BOX[0], "LOC+7+DEDUI")
    )
    assert errors(reading) == [(9, "destination")]


@pytest.mark.parametrize(
    ("segment", "release"),
    [
        ("FTX+AAA", "2027-03-14T18:00"),
        ("DTM+132:20270315:102", "2027-03-15T00:00"),
        ("DTM+132:2703150600:201", "2027-03-15T06:00"),
        ("DTM+132:20270315060030:204", "2027-03-15T06:00:30"),
        ("DTM+132:202703150600?+02:303", "2027-03-15T05:00"),
    ],
)
def test_the_release_is_read_in_its_format_or_is_the_interchanges_time(segment, release):
    assert news(read_edi(interchange(*HEAD[:3], segment, *BOX)))[0].release == epoch(release)


def test_a_feed_may_change_the_qualifiers():
    text = interchange(
        "BGM+661+N1+9", "TDT+10++2", "LOC+9+T4", "DTM+178:202703150600:203", BOX[0], "LOC+8+NLVEN", "LOC+7+X"
    )
    feed = 'due_hours = 1\ncolumns = { mode = "TDT+10", origin = "LOC+9", destination = "LOC+8", release = "DTM+178" }'
    (task,) = news(read(text, "notice.txt", feed))
    assert (task.origin, task.destination, task.due) == ("T4", "Venlo", epoch("2027-03-15T07:00"))


def test_a_cancellation_needs_only_its_container():
    assert [task.cancelled for task in news(read_edi(interchange("BGM+661+N1+1", BOX[0])))] == [True]


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        (interchange(*HEAD, *BOX, kind="CODECO"), "CODECO"),
        (interchange("BGM+661+N1+3", *HEAD[1:], *BOX), "function"),
        (interchange(HEAD[0], *HEAD[2:], *BOX), "mode"),
        (interchange(*HEAD, *BOX, "LOC+7+NLVEN"), "twice"),
        (interchange(*HEAD[:3], "DTM+132:150320270600:999", *BOX), "format"),
    ],
    ids=lambda value: value[:8],
)
def test_a_message_that_cannot_be_read_for_certain_is_an_error(text, cause):
    reading = read_edi(text)
    assert (news(reading), len(errors(reading)), cause in said(reading)) == ([], 1, True)
