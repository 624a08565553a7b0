"""A crew's link. Its key is derived from the service's token, so `state.db` alone gives none away."""

import hmac
import os
import secrets

from dispatcher.store import Store


class CrewLinks:
    def __init__(self, store: Store, token: str | None) -> None:
        self._store, self._token = store, token

    def key_of(self, resource: str) -> str:
        """The same until it is withdrawn."""
        settings = self._store.settings
        with self._store.database.transaction():
            links = settings.crew_links = {resource: secrets.token_hex(16)} | settings.crew_links
        return self._key(links[resource])

    def withdraw(self, resource: str) -> None:
        settings = self._store.settings
        with self._store.database.transaction():
            settings.crew_links = {name: salt for name, salt in settings.crew_links.items() if name != resource}

    def resource_of(self, key: str) -> str | None:
        links = self._store.settings.crew_links if self._token else {}
        return next(
            (name for name, salt in links.items() if hmac.compare_digest(self._key(salt).encode(), key.encode())), None
        )

    def _key(self, salt: str) -> str:
        return hmac.digest(os.fsencode(self._token or ""), f"crew link {salt}".encode(), "sha256").hex()[:32]
