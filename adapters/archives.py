"""Files that come inside others: compressed, in an archive, or attached to a mail."""

import bz2
import gzip
import io
import lzma
import re
import tarfile
import zipfile
import zlib
from collections.abc import Callable, Iterator
from email import message_from_bytes, policy
from email.errors import CloseBoundaryNotFoundDefect
from email.message import EmailMessage
from pathlib import PurePosixPath
from typing import IO, Any, NamedTuple

from adapters import limits
from adapters.io.files import storable
from adapters.problems import Problem, quoted, refusal

_STREAMS: dict[bytes, Callable[[IO[bytes]], Any]] = {b"\x1f\x8b": gzip.open, b"BZh9": bz2.open, b"\xfd7zXZ": lzma.open}
_STREAM_SUFFIX = re.compile(r"\.(gz|gzip|bz2|xz)$", re.IGNORECASE)
_NOT_UNPACKED = {b"7z\xbc\xaf": "7-Zip", b"Rar!\x1a": "RAR", b"\x28\xb5\x2f\xfd": "Zstandard"}
_ZIP = (b"PK\x03\x04", b"PK\x05\x06")
_OF_A_WORKBOOK = {"[Content_Types].xml", "mimetype", "xl/workbook.xml"}
_MAIL_HEADERS = re.compile(rb"(?:From .*\n)?(?:[\w-]+:.*\n(?:[ \t].*\n)*)+")
_MIME_HEADER = re.compile(rb"^(?:mime-version|content-type):", re.IGNORECASE | re.MULTILINE)
_LITTER = re.compile(r"(^|/)(__MACOSX/|\.[^/.][^/]*$|~\$[^/]*$|Thumbs\.db$|desktop\.ini$)|\.(p7s|asc|sig|vcf)$")
_NO_TABLE = (".pdf", ".doc", ".docx", ".png", ".jpg", ".jpeg", ".gif", ".ics")
_TOO_MANY_FILES = f"the archive or mail holds more than {limits.FILES_IN_ARCHIVE} files: split it"
_DAMAGE = (OSError, EOFError, ValueError, zlib.error, lzma.LZMAError, zipfile.BadZipFile, tarfile.TarError)


class Part(NamedTuple):
    """`name` leads from the outer file to this one, as week.zip/demand.csv."""

    name: str
    data: bytes
    content_type: str | None = None
    within: tuple[str, ...] = ()
    """The names of the files that hold it, the outermost first."""


class Unpacker:
    """Its limits are on all that one file holds, however deep. `problems` name what is passed over."""

    def __init__(self, is_for_a_plugin: Callable[[Part], bool]) -> None:
        self.problems: list[Problem] = []
        self._is_for_a_plugin = is_for_a_plugin
        self._bytes = self._files = 0

    def files_in(self, outer: Part, depth: int = 0) -> list[Part]:
        """The file itself if it holds no others. Raises `InputRefused`, so that none of a damaged archive is taken."""
        opener = self._opener(outer)
        if opener is None or self._is_for_a_plugin(outer):
            return [outer]
        if depth == limits.ARCHIVE_DEPTH:
            raise refusal(outer.name, f"archives and mails are nested more than {depth} deep: send the file itself")
        try:
            parts = list(opener(outer))
        except (*_DAMAGE, NotImplementedError, RecursionError) as error:
            cause = f"the archive or mail is damaged or cut short ({quoted(str(error))}), so none of it is taken"
            raise refusal(outer.name, f"{cause}: send it again") from None
        if not parts:
            raise refusal(outer.name, "the archive or mail holds no file with a table")
        parts = [part._replace(within=(*outer.within, outer.name)) for part in parts]
        return [file for part in parts for file in self.files_in(part, depth + 1)]

    def _opener(self, outer: Part) -> Callable[[Part], Iterator[Part]] | None:
        data = outer.data
        if data.startswith(tuple(_STREAMS)):
            return self._stream
        if data.startswith(tuple(_NOT_UNPACKED)):
            return self._unknown
        if data.startswith(_ZIP):
            return None if _may_be_a_workbook(data) else self._zip
        if data[257:262] == b"ustar" and b"\0" in data[:257]:
            return self._tar
        headers = _MAIL_HEADERS.match(data, 0, 200_000)
        is_named_so = outer.name.lower().endswith(".eml") or "rfc822" in (outer.content_type or "")
        return self._mail if headers and (is_named_so or _MIME_HEADER.search(headers[0])) else None

    def _unknown(self, outer: Part) -> Iterator[Part]:
        kind = next(name for start, name in _NOT_UNPACKED.items() if outer.data.startswith(start))
        raise refusal(outer.name, f"a {kind} archive is not read: send the file itself, or as zip or gzip")

    def _stream(self, outer: Part) -> Iterator[Part]:
        opened = next(opener for start, opener in _STREAMS.items() if outer.data.startswith(start))
        inner = _STREAM_SUFFIX.sub("", PurePosixPath(outer.name).name)
        with opened(io.BytesIO(outer.data)) as file:
            yield Part(f"{outer.name}/{inner}", self._read(outer, file), outer.content_type)

    def _zip(self, outer: Part) -> Iterator[Part]:
        with zipfile.ZipFile(io.BytesIO(outer.data)) as archive:
            for member in archive.infolist():
                if self._is_wanted(outer, member.filename) and not member.filename.endswith("/"):
                    if member.flag_bits & 1:
                        raise refusal(outer.name, "the archive is locked with a password: send it without one")
                    if member.compress_type not in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED):
                        # Python unpacks the other methods with no limit on one read.
                        raise refusal(outer.name, "the archive is compressed in an unusual way: use plain zip")
                    with archive.open(member) as file:
                        yield Part(_within(outer, member.filename), self._read(outer, file))

    def _tar(self, outer: Part) -> Iterator[Part]:
        with tarfile.open(fileobj=io.BytesIO(outer.data), mode="r:") as archive:
            for member in archive:
                if self._is_wanted(outer, member.name) and member.isfile() and (file := archive.extractfile(member)):
                    yield Part(_within(outer, member.name), self._read(outer, file))

    def _mail(self, outer: Part) -> Iterator[Part]:
        """Its attachments, also those of a mail that it forwards; with none, its text."""
        if outer.data.count(b"\n--") > 10 * limits.FILES_IN_ARCHIVE + limits.ROWS_ABOVE_HEADER:
            raise refusal(outer.name, _TOO_MANY_FILES)
        texts, found = [], False
        for part in self._leaves(outer, message_from_bytes(outer.data, policy=policy.default), 0):
            name, data = part.get_filename(), part.get_payload(decode=True)
            assert isinstance(data, bytes)
            if part.defects:
                raise ValueError(type(part.defects[0]).__name__)
            content_type = f"{part.get_content_type()}; charset={part.get_content_charset('utf-8')}"
            if part.get_content_maintype() == "image" or (not name and part.get_content_type() == "text/html"):
                continue
            if not name and part.get_content_type() == "text/plain":
                texts += [Part(f"{outer.name}/mail text", data, content_type)] if data.strip() else []
            elif self._is_wanted(outer, name or "attachment"):
                found = True
                yield Part(_within(outer, name or "attachment"), self._read(outer, io.BytesIO(data)), content_type)
        if not found:
            yield from texts
        elif texts:
            words = quoted(" ".join(texts[0].data[:1000].decode(errors="replace").split()))
            self._warn(outer, f"only the attachments of the mail are read, and not its text: {words}")

    def _leaves(self, outer: Part, mail: EmailMessage, forwards: int) -> Iterator[EmailMessage]:
        if not mail.is_multipart():
            yield mail
            return
        if any(isinstance(defect, CloseBoundaryNotFoundDefect) for defect in mail.defects):
            raise ValueError("its last part has no end")
        forwards += mail.get_content_maintype() == "message"
        if forwards > limits.ARCHIVE_DEPTH:
            raise refusal(outer.name, f"mails are nested more than {limits.ARCHIVE_DEPTH} deep: send the file itself")
        for part in mail.get_payload():
            assert isinstance(part, EmailMessage)
            yield from self._leaves(outer, part, forwards)

    def _is_wanted(self, outer: Part, name: str) -> bool:
        self._files += 1
        if self._files > limits.FILES_IN_ARCHIVE:
            raise refusal(outer.name, _TOO_MANY_FILES)
        if _LITTER.search(name):
            return False
        if is_other := name.lower().endswith(_NO_TABLE):
            self._warn(outer, f"{quoted(name)} is not a table, and is passed over")
        return not is_other

    def _read(self, outer: Part, file: IO[bytes]) -> bytes:
        data = file.read(limits.FILE_BYTES - self._bytes + 1)
        self._bytes += len(data)
        if self._bytes > limits.FILE_BYTES:
            raise refusal(outer.name, f"it unpacks to more than {limits.FILE_BYTES // 10**6} MB: split it")
        return data

    def _warn(self, outer: Part, message: str) -> None:
        self.problems.append(Problem("warning", outer.name, None, None, message))


def _may_be_a_workbook(data: bytes) -> bool:
    """One that is damaged is left to the workbook's reader to refuse."""
    try:
        with zipfile.ZipFile(io.BytesIO(data)) as archive:
            return not _OF_A_WORKBOOK.isdisjoint(archive.namelist())
    except (*_DAMAGE, NotImplementedError):
        return True


def _within(outer: Part, name: str) -> str:
    return f"{outer.name}/{''.join(filter(str.isprintable, storable(name)))[-limits.ID_CHARACTERS :]}"
