import pytest

from tests.adapters.samples import FEEDS, WHOLE_SITE, epoch, errors, interchange, news, read, said

RAIL = (FEEDS / "rail.edi").read_text("utf-8")
HEAD = ("BGM+661+N1+9", "TDT+1++2", "LOC+88+NLRTM+NORTH", "DTM+132:202703150600:203")
BOX = ("EQD+CN+TSTU2000013+22G1", "TDT+20++2", "LOC+7+DEDUI")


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
        ("DTM+132:270315060030:202", "2027-03-15T06:00:30"),
        ("DTM+132:2703150600UTC:301", "2027-03-15T07:00"),
        ("DTM+132:270315060030-05:302", "2027-03-15T12:00:30"),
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
        (interchange(*HEAD, *BOX, kind="BAPLIE"), "BAPLIE"),
        (interchange("BGM+661+N1+27", *HEAD[1:], *BOX), "function"),
        (interchange(HEAD[0], *HEAD[2:], *BOX), "mode"),
        (interchange(*HEAD, *BOX, "LOC+7+NLVEN"), "twice"),
        (interchange(*HEAD[:3], "DTM+132:150320270600:999", *BOX), "format"),
    ],
    ids=lambda value: value[:8],
)
def test_a_message_that_cannot_be_read_for_certain_is_an_error(text, cause):
    reading = read_edi(text)
    assert (news(reading), len(errors(reading)), cause in said(reading)) == ([], 1, True)


def test_a_box_that_arrives_by_rail_is_not_taken_for_one_that_leaves():
    reading = read_edi(interchange(*HEAD, f"{BOX[0]}++2+5", *BOX[1:]))
    assert (news(reading), "TSTU2000013" in said(reading), "export" in said(reading)) == ([], True, True)


def test_a_feed_may_take_another_direction_or_mode_as_demand():
    by_road = interchange(HEAD[0], "TDT+1++3", *HEAD[2:], f"{BOX[0]}++2+5", "LOC+7+NLRTM+SOUTH")
    (task,) = news(read(by_road, "notice.txt", 'due_hours = 9\nmodes = ["road"]\ndirections = ["export"]'))
    assert (task.origin, task.destination) == ("T1", "T4")


def test_a_feed_may_put_arriving_boxes_aboard_the_days_arrival():
    feed = 'columns = { origin = "", destination = "LOC+88" }\ndefaults = { origin = "IN" }\ndirections = ["export"]'
    text = interchange(*HEAD, "DTM+133:202703152000:203", f"{BOX[0]}++2+5", "TDT+20++1", "LOC+7+CNSHA")
    (task,) = news(read(text, "notice.txt", feed, WHOLE_SITE))
    assert (task.origin, task.destination) == ("IN@2027-03-15", "T1")


def test_the_places_and_times_of_a_containers_vessel_are_not_the_boxes():
    vessel = ("TDT+20++1", "LOC+7+NLVEN", "LOC+88+SOUTH", "DTM+132:202703120600:203", "DTM+133:202703130600:203")
    reading = read_edi(interchange(*HEAD, "LOC+7+DEDUI", BOX[0], *vessel))
    assert [(t.origin, t.destination, t.release, t.due) for t in news(reading)] == [
        ("T1", "Duisburg", epoch("2027-03-15T06:00"), epoch("2027-03-16T06:00"))
    ]


def test_weight_and_dangerous_goods_are_read_for_the_container_that_has_them():
    goods = ("LOC+7+DEDUI", "GID+1", "SGP+TSTU2000029", "DGS+IMD+3+1307")
    boxes = (BOX[0], "MEA+AAE+T+KGM:2200", "MEA+AAE+G+KGM:21000.5", "TMP+2+-18:CEL", "EQD+CN+TSTU2000029+45G1")
    tasks = news(read(interchange(*HEAD, *goods, *boxes), "notice.edi", site=WHOLE_SITE))
    assert [(task.kg, task.needs) for task in tasks] == [(21_001, ("reefer",)), (None, ("adr",))]


def test_a_change_gives_only_what_it_names():
    (revision,) = read_edi(interchange("BGM+661+N1+4", "EQD+CN+TSTU2000013", "LOC+7+NLVEN")).revisions
    assert revision.changes == {"destination": "Venlo", "boxes": 1}
