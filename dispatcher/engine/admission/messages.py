"""Messages that refer to earlier ones: those that are sent again, and what a replacement no longer lists."""

from collections import defaultdict
from collections.abc import Iterable
from dataclasses import replace

from adapters.reading import Message
from dispatcher.store import Store
from dispatcher.store.encoding import kind_named
from dispatcher.store.messages import Key, Listing
from models.ids import identity
from models.times import Instant


class MessageLog:
    """The messages admitted here, on top of a store's if there is one. Ids are kept by their identity."""

    def __init__(self, store: Store | None) -> None:
        self._stored = store.messages if store else None
        self._sent: dict[tuple[str, str], set[str]] = {}
        self._listed: dict[Key, Listing | None] = {}
        self._by_document: dict[tuple[str, str], list[Key]] = defaultdict(list)

    def taken_before(self, message: Message) -> set[str] | None:
        """If the message is sent again, the ids that it brought the first time. Its bad rows get another chance."""
        if message.transmission is None:
            return None
        key = message.sender, message.transmission
        return self._stored.taken_from(*key) if self._stored and key not in self._sent else self._sent.get(key)

    def withdrawn_by(self, message: Message) -> dict[str, Listing]:
        """The ids that it takes back without a row for each, with the last message that listed each."""
        if message.function == "new":
            return {}
        kind = kind_named(message.of)
        message = replace(message, lists=_identities(message.lists), skips=_identities(message.skips))
        names = list(message.skips)
        for document in message.documents:
            names += self._stored.listed_in(kind, message.sender, document) if self._stored else ()
            names += (name for of, name in self._by_document.get((message.sender, document), ()) if of == kind)
        listings = {name: listing for name in names if (listing := self._listing((kind, name)))}
        return {
            name: listing
            for name, listing in listings.items()
            if message.withdraws(Message(message.of, 0, 0, listing.sender, None, listing.documents, "new", (name,)))
        }

    def add(self, message: Message, taken: Iterable[str], ended: Iterable[str], arrived: Instant) -> None:
        """`taken` are the ids of its rows that were admitted, and `ended` those that it cancelled."""
        kind, before = kind_named(message.of), self.taken_before(message)
        if message.transmission is not None:
            self._sent[message.sender, message.transmission] = {*(before or ()), *_identities(taken)}
        for name in _identities(message.lists if before is None else taken):
            self._listed[kind, name] = Listing(message.sender, message.documents, arrived)
            for document in message.documents:
                self._by_document[message.sender, document].append((kind, name))
        self._listed.update(((kind, name), None) for name in _identities(ended))

    def save(self, arrived: Instant) -> None:
        if self._stored and (self._sent or self._listed):
            self._stored.add(self._sent, self._listed, arrived)

    def _listing(self, key: Key) -> Listing | None:
        return self._stored.listing(key) if self._stored and key not in self._listed else self._listed.get(key)


def _identities(names: Iterable[str]) -> tuple[str, ...]:
    return tuple(map(identity, names))
