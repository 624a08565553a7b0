"""The site file, as the command line amends it."""

from collections.abc import Callable
from pathlib import Path
from typing import NamedTuple

import structlog

from adapters.problems import InputRefused
from adapters.site.file import read_site
from dispatcher.service.state import ServiceState
from dispatcher.store import Store
from models.port.site import Site

log = structlog.get_logger()


class SiteSource(NamedTuple):
    file: Path
    amended: Callable[[Site], Site]

    def read(self) -> Site:
        return self.amended(read_site(self.file))

    def at_start(self, store: Store) -> Site:
        """A service with a history starts even if its file has been spoilt: the port still needs plans."""
        if store.is_new or not self.file.exists():
            return self.read()
        return self.amended(store.ledger().site)

    def load(self, running: ServiceState) -> None:
        """Put the file in force. If it is refused, say why and keep the site that is."""
        try:
            self._enforce(self.read(), running)
        except InputRefused as refused:
            if running.last_step is None and not running.connections.sources:
                raise
            running.site_refusal = str(refused.problems[0])
            log.error("site refused, keeping the earlier one", problems=[str(p) for p in refused.problems])
            if not running.connections.sources:
                self._enforce(self.amended(running.ledger.site), running)
        else:
            running.site_refusal = None
            log.info("site loaded", file=str(self.file), site=running.ledger.site.name)

    def _enforce(self, site: Site, running: ServiceState) -> None:
        with running.connections.changing_to(site, str(self.file)):
            running.engine.change_site(site, running.now(), str(self.file))
