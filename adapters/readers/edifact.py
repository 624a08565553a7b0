"""EDIFACT's syntax: segments, and the envelopes that prove an interchange whole."""

import re
from collections.abc import Iterator
from dataclasses import dataclass
from typing import NamedTuple

from adapters.problems import InputRefused, Problem, quoted, refusal

# The separators in force become these control characters, so that a released one is plain text from then on.
_COMPONENT, _ELEMENT, _END = "\x1f", "\x1d", "\x1c"
_ENVELOPE = ("UNB", "UNG", "UNE", "UNZ", "UNH")


@dataclass(slots=True)
class Segment:
    """`number` counts from 1, with UNA: it is the line, in a file with one segment a line. Element 0 is the tag."""

    number: int
    tag: str
    elements: list[str]

    def value(self, element: int, component: int = 1) -> str:
        """Both count from 1, as in the standard's tables. What is left out is empty."""
        try:
            text = self.elements[element]
            return (text.split(_COMPONENT)[component - 1] if component > 1 or _COMPONENT in text else text).strip()
        except IndexError:
            return ""


class Envelope(NamedTuple):
    """One message: the segments from UNH to UNT, and the UNB of their interchange if they have one."""

    segments: list[Segment]
    interchange: Segment | None


def envelopes(file: str, text: str) -> Iterator[Envelope]:
    """Raises `InputRefused` on reaching a fault, so take every message before using any."""
    interchange: Segment | None = None
    body: list[Segment] = []
    counts = {"UNH": 0, "UNG": 0}
    for segment in _segments(file, text):
        if body:
            if segment.tag in _ENVELOPE:
                raise _cut_short(file, body[0], "this message has no UNT")
            body.append(segment)
            if segment.tag == "UNT":
                _check_trailer(file, segment, len(body), "segments", body[0].value(1))
                yield Envelope(body, interchange)
                body = []
        elif segment.tag in counts:
            counts[segment.tag] += 1
            body = [segment] if segment.tag == "UNH" else []
        elif segment.tag == "UNB" and interchange is None:
            interchange, counts = segment, dict.fromkeys(counts, 0)
        elif segment.tag == "UNZ" and interchange:
            _check_trailer(file, segment, counts["UNG"] or counts["UNH"], "messages", interchange.value(5))
            interchange = None
        elif segment.tag != "UNE":
            raise _cut_short(file, segment, f"{quoted(segment.tag)} is out of place")
    if body or interchange:
        raise _cut_short(file, None, "it ends with no UNT" if body else "it ends with no UNZ")


def _segments(file: str, text: str) -> Iterator[Segment]:
    # Gateways break lines after each segment, or at a fixed width in the middle of one.
    text = text.lstrip()
    has_advice = text.startswith("UNA")
    if has_advice and len(text) < 9:
        raise _cut_short(file, None, "it ends within UNA")
    component, element, _, release, _, end = tuple(text[3:9] if has_advice else ":+.? '")
    text = (text if end == "\n" else text.replace("\n", ""))[9 * has_advice :]
    # With the pattern in a group, every second piece is a released character.
    pieces = re.split(f"{re.escape(release)}(.)", text) if release != " " else [text]
    pieces[::2] = [p.replace(component, _COMPONENT).replace(element, _ELEMENT).replace(end, _END) for p in pieces[::2]]
    *whole, rest = "".join(pieces).split(_END)
    for number, raw in enumerate(whole, 1 + has_advice):
        elements = raw.split(_ELEMENT)
        tag = elements[0].strip()
        if tag and not tag.startswith("UNA"):
            yield Segment(number, tag, elements)
    if rest.strip(" \t\0"):
        raise _cut_short(file, None, "its last segment has no end")


def _check_trailer(file: str, trailer: Segment, count: int, what: str, reference: str) -> None:
    if trailer.value(1).lstrip("0") != str(count).lstrip("0"):
        raise _cut_short(
            file, trailer, f"{trailer.tag} counts {quoted(trailer.value(1))} {what}, and there are {count}"
        )
    if trailer.value(2) != reference:
        raise _cut_short(file, trailer, f"{trailer.tag} closes {quoted(trailer.value(2))}, not {quoted(reference)}")


def _cut_short(file: str, segment: Segment | None, cause: str) -> InputRefused:
    message = f"the interchange is cut short or damaged ({cause}), so none of it is taken: send it again"
    return InputRefused([Problem("error", file, segment.number, None, message)]) if segment else refusal(file, message)
