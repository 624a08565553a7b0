"""From a site's `[[sources]]` and `[[publishers]]` to named, working adapters."""

import re
from hashlib import sha256
from pathlib import Path
from typing import Any, NamedTuple

from pydantic import BaseModel, ValidationError

from adapters.io.toml_lines import KeyPath
from adapters.io.validation import faults, key_name
from adapters.plugins.entry_points import PluginError, Role, adapter_class
from adapters.problems import InputRefused, Problem, quoted
from adapters.protocols import AdapterOptions, Publisher, Source
from models.port.settings import AdapterEntry
from models.port.site import Site

_ALWAYS: dict[Role, str] = {"source": "inbox", "publisher": "outbox"}


class _Configured(NamedTuple):
    key: KeyPath
    adapter: Any
    options: BaseModel


def open_sources(site: Site, folder: Path, file: str = "site.toml") -> dict[str, Source]:
    """By name; "inbox" is always one. `file` names the site file in problems. No connection is made yet."""
    return _open("source", site.sources, folder, file)


def open_publishers(site: Site, folder: Path, file: str = "site.toml") -> dict[str, Publisher]:
    """By name; "outbox" is always one. `file` names the site file in problems. No connection is made yet."""
    return _open("publisher", site.publishers, folder, file)


def publisher_names(site: Site) -> list[str]:
    """Nothing is opened, and no secret is read."""
    return list(_configure("publisher", site.publishers, "site.toml")[0])


def adapter_problems(site: Site, file: str = "site.toml") -> list[Problem]:
    """What is wrong with the site's entries. Nothing is opened, and no secret is read."""
    return _configure("source", site.sources, file)[1] + _configure("publisher", site.publishers, file)[1]


def _open(role: Role, entries: tuple[AdapterEntry, ...], folder: Path, file: str) -> dict[str, Any]:
    configured, problems = _configure(role, entries, file)
    if problems:
        raise InputRefused(problems)
    opened = {}
    for name, (key, adapter, options) in configured.items():
        try:
            opened[name] = adapter(options, folder)
        except Exception as error:
            problems.append(Problem("error", file, None, key_name(key), f"{name} cannot be opened: {error}"))
    if problems:
        for adapter in opened.values():
            adapter.close()
        raise InputRefused(problems)
    return opened


def _configure(
    role: Role, entries: tuple[AdapterEntry, ...], file: str
) -> tuple[dict[str, _Configured], list[Problem]]:
    configured: dict[str, _Configured] = {}
    found: list[tuple[KeyPath, str]] = []
    for index, entry in enumerate(entries):
        key = (f"{role}s", index)
        keys = entry.options
        given_name = keys.pop("name", None)
        try:
            adapter = adapter_class(role, entry.kind)
            options = adapter.Options.model_validate(keys)
        except PluginError as error:
            found.append(((*key, "kind"), str(error)))
        except ValidationError as error:
            found += [((*key, *path), cause) for path, cause in faults(error, adapter.Options, show_values=False)]
        else:
            name = _derived_name(entry.kind, options) if given_name is None else given_name
            if cause := _name_fault(role, entry.kind, name, configured):
                found.append(((*key, "name"), cause))
            else:
                configured[name] = _Configured(key, adapter, options)
    if (always := _ALWAYS[role]) not in configured:
        adapter = adapter_class(role, always)
        configured = {always: _Configured((), adapter, adapter.Options())} | configured
    return configured, [Problem("error", file, None, key_name(path), cause) for path, cause in found]


def _derived_name(kind: str, options: BaseModel) -> str:
    """A digest, since an address may hold a secret and the name goes into logs and metrics."""
    address = options.address if isinstance(options, AdapterOptions) else options.model_dump_json()
    return f"{kind}-{sha256(address.encode()).hexdigest()[:8]}" if address else kind


def _name_fault(role: Role, kind: str, name: object, taken: dict[str, _Configured]) -> str | None:
    if not isinstance(name, str) or not re.fullmatch(r"[\w.-]{1,80}", name):
        return "should be text of up to 80 letters, digits, dots and dashes"
    if name in taken or name == _ALWAYS[role] != kind:
        return f"another {role} is named {quoted(name)}: remove one, or give each a name of its own"
    return None
