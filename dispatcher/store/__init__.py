"""`state.db`: all that a restart needs."""

from dispatcher.store.database import Database
from dispatcher.store.store import Store

__all__ = ["Database", "Store"]
