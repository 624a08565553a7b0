"""The HTTP poller: asks a URL for a demand or event file, now and then."""

import time
from collections.abc import Iterable, Sequence
from hashlib import sha256
from pathlib import Path, PurePosixPath

import httpx
from pydantic import BaseModel, Field, ValidationError

from adapters import limits
from adapters.http_client import WebAddress, client_for, reaching, seconds_asked_for
from adapters.io.atomic_write import write_atomically
from adapters.io.secret import SecretName, read_secret
from adapters.problems import Problem
from adapters.protocols import AdapterOptions, Delivery, Unreachable
from adapters.sources.filing import file_away

_LONGEST_WAIT_SECONDS = 900
_FILE_ENDINGS = (".csv", ".tsv", ".txt", ".json", ".jsonl", ".xlsx", ".xls", ".ods", ".edi")


class _Version(BaseModel):
    """Kept across restarts: an old file that came again would undo the revisions made since by other ways."""

    digest: str = ""
    conditions: dict[str, str] = {}


class HttpPoller:
    """Fetches a file from a URL whenever it has changed."""

    class Options(AdapterOptions):
        url: WebAddress
        interval_seconds: float = Field(60, gt=0, le=86_400)
        timeout_seconds: float = Field(30, gt=0, le=600)
        token_env: SecretName | None = None
        ca_file: Path | None = None
        file_name: str | None = Field(None, pattern=r"^\w[\w .-]*$")

        @property
        def address(self) -> str:
            return self.url

    def __init__(self, options: Options, folder: Path) -> None:
        self._options, self._home = options, folder
        self._authorisation = {}
        if options.token_env:
            self._authorisation[b"Authorization"] = f"Bearer {read_secret(options.token_env)}".encode()
        self._memory = folder / "sources" / f"http-{sha256(options.url.encode()).hexdigest()[:16]}.json"
        try:
            self._settled = _Version.model_validate_json(self._memory.read_bytes())
        except (FileNotFoundError, ValidationError):
            self._settled = _Version()
        self._fetched = self._settled
        self._client = client_for(options.url, options.timeout_seconds, options.ca_file and folder / options.ca_file)
        self._failures = 0
        self._asked_wait = 0.0
        self.next_try = 0.0
        """On the monotonic clock."""

    def poll(self) -> Iterable[Delivery]:
        """Raises `Unreachable` once for each failed try, and waits twice as long before the next."""
        if time.monotonic() < self.next_try:
            return []
        self._failures, self._asked_wait = self._failures + 1, 0
        try:
            delivery = self._fetch()
            self._failures = 0
        finally:
            interval = self._options.interval_seconds
            backed_off = min(interval * 2 ** min(self._failures, 30), _LONGEST_WAIT_SECONDS)
            self.next_try = time.monotonic() + max(interval, backed_off, self._asked_wait)
        return [delivery] if delivery else []

    def settle(self, delivery: Delivery, problems: Sequence[Problem]) -> None:
        file_away(self._home, delivery.name, delivery.data, problems)
        self._remember(self._fetched)

    def close(self) -> None:
        self._client.close()

    def _fetch(self) -> Delivery | None:
        url = self._options.url
        conditions = {key.encode(): value.encode("latin-1") for key, value in self._settled.conditions.items()}
        headers = conditions | self._authorisation
        with reaching(url) as host, self._client.stream("GET", url, headers=headers, follow_redirects=True) as reply:
            if reply.status_code in (204, 304):
                return None
            if reply.status_code != 200:
                self._asked_wait = seconds_asked_for(reply)
                raise Unreachable(f"{host} answered {reply.status_code}")
            data = self._body(reply, host)
        self._fetched = _Version(digest=sha256(data).hexdigest(), conditions=_conditions(reply))
        if self._fetched.digest == self._settled.digest:
            self._remember(self._fetched)
            return None
        return Delivery(self._file_name(), data, reply.headers.get("Content-Type"))

    def _body(self, reply: httpx.Response, host: str) -> bytes:
        """The client's timeout is for each read, so a server that drips needs a deadline too."""
        deadline = time.monotonic() + self._options.timeout_seconds
        data = bytearray()
        for chunk in reply.iter_bytes():
            data += chunk
            if len(data) > limits.FILE_BYTES:
                raise Unreachable(f"{host} sends too much: {limits.TOO_LARGE}")
            if time.monotonic() > deadline:
                raise Unreachable(f"{host} did not finish its answer in time")
        return bytes(data)

    def _file_name(self) -> str:
        """The URL's last part only if it is plainly a file's name: any other could be a secret."""
        last = PurePosixPath(httpx.URL(self._options.url).path)
        return self._options.file_name or (last.name if last.suffix.lower() in _FILE_ENDINGS else "polled")

    def _remember(self, version: _Version) -> None:
        if version != self._settled:
            write_atomically(self._memory, version.model_dump_json().encode())
            self._settled = version


def _conditions(reply: httpx.Response) -> dict[str, str]:
    given = httpx.Headers(reply.headers.raw, encoding="latin-1")
    if "ETag" in given:
        return {"If-None-Match": given["ETag"]}
    # A file dated this very second could change again within it, and keep its date.
    if "Last-Modified" in given and given["Last-Modified"] != given.get("Date"):
        return {"If-Modified-Since": given["Last-Modified"]}
    return {}
