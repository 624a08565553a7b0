"""What the status says needs a person."""

from tests.driven_port import cancellation, event
from tests.ports import make_site, slot, task


def test_a_box_is_at_risk_and_then_missed_and_after_a_day_no_concern(drive):
    port = drive(make_site(), task(due=100)).run_to(50)
    assert (port.status().missed_teu, port.status().concerns) == (0, ["2 TEU at risk of being late: K."])
    status = port.run_to(101).status()
    assert (status.missed_teu, status.concerns) == (2, ["2 TEU overdue in the last day, and not yet gone: K."])
    status = port.run_to(101 + 1440).status()
    assert (status.missed_teu, status.concerns) == (2, [])


def test_a_box_that_went_late_stays_missed_and_needs_nobody(drive):
    port = drive(make_site().with_planning(send_late=True), task(due=100))
    assert len(port.run_to(300).status().concerns) == 1
    status = port.run_to(400).status()
    assert (status.missed_teu, status.late_teu, status.delivered_teu, status.concerns) == (2, 2, 0, [])


def test_a_rejected_file_is_a_concern_until_it_is_sent_again_mended(drive):
    port = drive(make_site(), task()).run_to(10)
    port.send(event("move_failed", "no such move"))
    (concern,) = port.status().concerns
    assert concern.startswith("The file file.csv was rejected: file.csv, row 2")
    port.send(event("hold", "K", 500, 600))
    assert port.status().concerns == []


def test_a_train_that_falls_short_while_loading_is_a_concern_until_it_is_let_go(drive):
    port = drive(make_site([slot(min_load=0.75)]), task(), task("L", boxes=1)).run_to(299)
    assert port.status().concerns == []
    short, at_risk = port.tell(300, cancellation("L")).status().concerns
    assert (short, at_risk) == ("Falling short of the minimum load: S6@2027-03-01.", "2 TEU at risk of being late: K.")
    assert port.tell(301, event("run_short", "S6@2027-03-01")).status().concerns == []
