import bz2
import gzip
import io
import lzma
import tarfile
import zipfile
from email.message import EmailMessage

import pytest

from adapters import limits
from adapters.problems import Problem
from tests.adapters.samples import CLEAN, CLEAN_TASKS, FEEDS, HEADER, errors, news, read, said, zipped

DATA = CLEAN.encode()
ROWS = CLEAN.splitlines()[1:]


def tarred(name, data):
    result, member = io.BytesIO(), tarfile.TarInfo(name)
    member.size = len(data)
    with tarfile.open(fileobj=result, mode="w:gz") as archive:
        archive.addfile(member, io.BytesIO(data))
    return result.getvalue()


def mail(text, *attachments):
    message = EmailMessage()
    message["From"], message["Subject"] = "rail@example.org", "Demand"
    message.set_content(text)
    for attachment in attachments:
        if isinstance(attachment, EmailMessage):
            message.add_attachment(attachment)
        else:
            message.add_attachment(attachment[1], "application", "octet-stream", filename=attachment[0])
    return message


WRAPPED = {
    "gzip": gzip.compress(DATA),
    "bzip2": bz2.compress(DATA),
    "xz": lzma.compress(DATA),
    "tar": tarred("week/demand.csv", DATA),
    "zip from a Mac": zipped({"week/": b"", "week/a.csv": DATA, "__MACOSX/._a.csv": b"\0\5", ".DS_Store": b"\0"}),
    "zip of two": zipped({"a.csv": f"{HEADER}\n{ROWS[0]}", "b.csv": "\n".join([HEADER, *ROWS[1:]])}),
    "mail": bytes(mail("", ("demand.csv", DATA))),
    "forwarded mail with a zip": bytes(mail("", mail("", ("a.zip", zipped({"a.csv": DATA}))))),
    "pasted in a mail": bytes(mail(f"Hello,\n\n{CLEAN}")),
}


@pytest.mark.parametrize("form", WRAPPED)
def test_a_file_reads_the_same_inside_another(form):
    reading = read(WRAPPED[form], "upload")
    assert (news(reading), reading.problems) == (CLEAN_TASKS, [])


@pytest.mark.parametrize("form", ["gzip", "bzip2", "xz", "tar", "zip of two", "mail"])
def test_one_that_is_cut_short_is_refused_whole(form):
    reading = read(WRAPPED[form][:-30], "upload")
    assert (news(reading), len(errors(reading)), "cut short" in said(reading)) == ([], 1, True)


def test_a_problem_names_the_inner_file_and_its_own_row():
    reading = read(zipped({"a.csv": DATA, "b.csv": CLEAN.replace("Venlo", "Basel")}), "week.zip")
    assert [(problem.file, problem.row) for problem in reading.problems] == [("week.zip/b.csv", 4)]
    later = reading.located(Problem("warning", "week.zip", reading.entries[-1].row, None, ""))
    assert (later.file, later.row) == ("week.zip/b.csv", 3)


@pytest.mark.parametrize(("outer", "inner"), [("week.zip", "units-1.csv"), ("units-1.zip", "export.csv")])
def test_a_feed_matches_the_inner_name_or_else_the_outer(outer, inner):
    assert len(news(read(zipped({inner: (FEEDS / "units-south.csv").read_bytes()}), outer))) == 3


def test_a_mails_own_words_and_other_attachments_are_reported():
    reading = read(bytes(mail("Leave out A-102.", ("terms.pdf", b"%PDF"), ("demand.csv", DATA))), "fwd.eml")
    assert (news(reading), errors(reading)) == (CLEAN_TASKS, [])
    assert ("Leave out A-102" in said(reading), "terms.pdf" in said(reading)) == (True, True)


def nested(times, wrap):
    return DATA if not times else wrap(nested(times - 1, wrap))


@pytest.mark.parametrize(
    ("data", "cause"),
    [
        (nested(4, gzip.compress), "more than 3 deep"),
        (nested(4, lambda data: zipped({"a.zip": data})), "more than 3 deep"),
        (bytes(mail("", mail("", mail("", mail("", mail(CLEAN)))))), "more than 3 deep"),
        (zipped({f"{number}.csv": DATA for number in range(101)}), "more than 100 files"),
        (gzip.compress(bytes(100_001)), "unpacks to more"),
        (zipped({"a.csv": bytes(60_000), "b.csv": bytes(60_000)}), "unpacks to more"),
        (zipped({}), "no file"),
        (zipped({"a.csv": DATA}, zipfile.ZIP_BZIP2), "plain zip"),
        (b"7z\xbc\xaf\x27\x1c", "7-Zip"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_past_a_limit_it_is_refused_whole(data, cause, monkeypatch):
    monkeypatch.setattr(limits, "FILE_BYTES", 100_000)
    reading = read(data, "upload")
    assert (news(reading), len(errors(reading)), cause in said(reading)) == ([], 1, True)
