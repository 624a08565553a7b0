"""Finding installed adapters by their entry points. Each is imported only when it is asked for."""

from functools import cache
from importlib.metadata import EntryPoint, entry_points
from typing import Any, Literal

from pydantic import BaseModel

from adapters.problems import nearest, quoted

Role = Literal["reader", "source", "publisher"]

_METHODS: dict[Role, tuple[str, ...]] = {
    "reader": ("recognises", "tables"),
    "source": ("poll", "settle", "close"),
    "publisher": ("publish", "close"),
}
ROLES = tuple(_METHODS)


class PluginError(Exception):
    """An adapter is not installed, or does not load."""


@cache
def installed(role: Role) -> list[EntryPoint]:
    return sorted(entry_points(group=f"itt_dispatcher.{role}s"), key=lambda point: point.name)


def package_of(point: EntryPoint) -> str:
    return f"{point.dist.name} {point.dist.version}" if point.dist else point.module


def is_built_in(point: EntryPoint) -> bool:
    return point.module.startswith(__name__.removesuffix("plugins.entry_points"))


def adapter_class(role: Role, kind: str) -> Any:
    points = [point for point in installed(role) if point.name == kind]
    if not points:
        raise PluginError(f"no {role} {quoted(kind)} is installed{nearest(kind, (p.name for p in installed(role)))}")
    if len(points) > 1:
        raise PluginError(f"{' and '.join(map(package_of, points))} each install a {role} {quoted(kind)}: remove one")
    return load(role, points[0])


def load(role: Role, point: EntryPoint) -> Any:
    try:
        loaded = point.load()
    except (Exception, SystemExit) as error:
        raise _broken(role, point, f"{type(error).__name__}: {error}") from error
    if lacking := [method for method in _METHODS[role] if not callable(getattr(loaded, method, None))]:
        raise _broken(role, point, f"it has no method {' or '.join(lacking)}")
    options = getattr(loaded, "Options", None)
    if role != "reader" and not (isinstance(options, type) and issubclass(options, BaseModel)):
        raise _broken(role, point, "it has no pydantic model named Options")
    return loaded


def _broken(role: Role, point: EntryPoint, cause: str) -> PluginError:
    return PluginError(f"the {role} {quoted(point.name)} of {package_of(point)} does not load: {cause}")
