"""Messages that refer to earlier ones: those that are sent again, and what a replacement no longer lists."""

from collections import defaultdict
from collections.abc import Iterable, Sequence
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
        self._sent: dict[tuple[str, str], Sequence[str]] = {}
        self._not_yet_listed: list[tuple[Message, Sequence[str], Sequence[str], Instant]] = []
        """Most messages are never referred to, so their ids are indexed only when one is, or for the store."""
        self._listed: dict[Key, Listing | None] = {}
        self._by_document: dict[tuple[str, str], list[Key]] = defaultdict(list)

    def taken_before(self, message: Message) -> set[str] | None:
        """If the message is sent again, the ids that it brought the first time. Its bad rows get another chance."""
        if message.transmission is None:
            return None
        key = message.sender, message.transmission
        if key in self._sent:
            return set(_identities(self._sent[key]))
        return self._stored.taken_from(*key) if self._stored else None

    def withdrawn_by(self, message: Message) -> dict[str, Listing]:
        """The ids that it takes back without a row for each, with the last message that listed each."""
        if message.function == "new":
            return {}
        self._list_all()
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

    def add(self, message: Message, taken: Sequence[str], ended: Sequence[str], arrived: Instant) -> None:
        """`taken` are the ids of its rows that were admitted, and `ended` those that it cancelled."""
        before = self.taken_before(message)
        if message.transmission is not None:
            self._sent[message.sender, message.transmission] = (*before, *taken) if before else taken
        self._not_yet_listed.append((message, message.lists if before is None else taken, ended, arrived))

    def save(self, arrived: Instant) -> None:
        if self._stored and (self._sent or self._listed or self._not_yet_listed):
            self._list_all()
            self._stored.add({key: set(_identities(names)) for key, names in self._sent.items()}, self._listed, arrived)

    def _list_all(self) -> None:
        for message, names, ended, arrived in self._not_yet_listed:
            kind = kind_named(message.of)
            for name in _identities(names):
                self._listed[kind, name] = Listing(message.sender, message.documents, arrived)
                for document in message.documents:
                    self._by_document[message.sender, document].append((kind, name))
            self._listed.update(((kind, name), None) for name in _identities(ended))
        self._not_yet_listed.clear()

    def _listing(self, key: Key) -> Listing | None:
        return self._stored.listing(key) if self._stored and key not in self._listed else self._listed.get(key)


def _identities(names: Iterable[str]) -> tuple[str, ...]:
    return tuple(map(identity, names))
