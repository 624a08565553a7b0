"""EDIFACT's syntax: segments, and the envelopes that prove an interchange whole."""

import re
from collections.abc import Iterator
from functools import lru_cache
from typing import NamedTuple

from adapters.problems import InputRefused, Problem, quoted

# The separators in force become these control characters, so that a released one is plain text from then on.
COMPONENT, _ELEMENT, _END = "\x1f", "\x1d", "\x1c"
_ENVELOPE = {"UNB", "UNG", "UNE", "UNZ", "UNH"}
_UNQUALIFIED = {"UNH", "UNT", "BGM"}
_SEGMENTS_REMEMBERED = 1000


class Segment:
    """Element 0 is the tag; `name` adds the qualifier, as LOC+88. Equal ones may be one object, so none has a place."""

    __slots__ = ("elements", "name", "tag", "text")

    def __init__(self, text: str) -> None:
        self.text = text
        self.elements = elements = text.split(_ELEMENT)
        self.tag = self.name = tag = elements[0].strip()
        if tag not in _UNQUALIFIED and len(elements) > 1:
            self.name = f"{tag}+{elements[1].partition(COMPONENT)[0].strip()}"

    def value(self, element: int, component: int = 1) -> str:
        """Both count from 1, as in the standard's tables. What is left out is empty."""
        try:
            text = self.elements[element]
            return (text.split(COMPONENT)[component - 1] if component > 1 or COMPONENT in text else text).strip()
        except IndexError:
            return ""


class Envelope(NamedTuple):
    """One message: the segments from UNH to UNT, and the UNB of their interchange if they have one.

    A segment's number counts from 1, with UNA: it is the line, in a file with one segment a line.
    """

    first_number: int
    segments: list[Segment]
    interchange: Segment | None


def envelopes(file: str, text: str) -> Iterator[Envelope]:
    """Raises `InputRefused` on reaching a fault, so take every message before using any."""
    interchange: Segment | None = None
    body: list[Segment] = []
    counts, first = {"UNH": 0, "UNG": 0}, 0
    start, texts = _split(file, text)
    for number, segment in enumerate(map(lru_cache(_SEGMENTS_REMEMBERED)(Segment), texts), start):
        tag = segment.tag
        if body and tag:
            body.append(segment)
            if tag == "UNT":
                _check_trailer(file, number, segment, len(body), "segments", body[0].value(1))
                yield Envelope(first, body, interchange)
                body = []
            elif tag in _ENVELOPE:
                raise _cut_short(file, first, "this message has no UNT")
        elif tag in counts:
            counts[tag] += 1
            body, first = [segment] if tag == "UNH" else [], number
        elif tag == "UNB" and interchange is None:
            interchange, counts = segment, dict.fromkeys(counts, 0)
        elif tag == "UNZ" and interchange:
            _check_trailer(file, number, segment, counts["UNG"] or counts["UNH"], "messages", interchange.value(5))
            interchange = None
        elif tag and tag != "UNE" and not tag.startswith("UNA"):
            raise _cut_short(file, number, f"{quoted(tag)} is out of place")
    if body or interchange:
        raise _cut_short(file, None, "it ends with no UNT" if body else "it ends with no UNZ")


def _split(file: str, text: str) -> tuple[int, list[str]]:
    """The number of the first segment after UNA, and the text of each."""
    # Gateways break lines after each segment, or at a fixed width in the middle of one.
    text = text.lstrip()
    has_advice = text.startswith("UNA")
    if has_advice and len(text) < 9:
        raise _cut_short(file, None, "it ends within UNA")
    component, element, _, release, _, end = tuple(text[3:9] if has_advice else ":+.? '")
    text = (text if end == "\n" else text.replace("\n", ""))[9 * has_advice :]
    # With the pattern in a group, every second piece is a released character.
    pieces = re.split(f"{re.escape(release)}(.)", text) if release != " " else [text]
    pieces[::2] = [p.replace(component, COMPONENT).replace(element, _ELEMENT).replace(end, _END) for p in pieces[::2]]
    texts = "".join(pieces).split(_END)
    if texts.pop().strip(" \t\0"):
        raise _cut_short(file, None, "its last segment has no end")
    return 1 + has_advice, texts


def _check_trailer(file: str, number: int, trailer: Segment, count: int, what: str, reference: str) -> None:
    if trailer.elements[1:] == [str(count), reference]:
        return
    if trailer.value(1).lstrip("0") != str(count).lstrip("0"):
        raise _cut_short(file, number, f"{trailer.tag} counts {quoted(trailer.value(1))} {what}, and there are {count}")
    if trailer.value(2) != reference:
        raise _cut_short(file, number, f"{trailer.tag} closes {quoted(trailer.value(2))}, not {quoted(reference)}")


def _cut_short(file: str, number: int | None, cause: str) -> InputRefused:
    message = f"the interchange is cut short or damaged ({cause}), so none of it is taken: send it again"
    return InputRefused([Problem("error", file, number, None, message)])
