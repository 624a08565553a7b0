"""`plugins`: list the installed adapters."""

from importlib.metadata import EntryPoint
from typing import TYPE_CHECKING, Annotated, Any

import typer

from adapters.problems import Problem
from dispatcher.cli.terminal import print_json, print_problems, print_table

if TYPE_CHECKING:
    from adapters.plugins.entry_points import Role


def plugins(as_json: Annotated[bool, typer.Option("--json", help="Print the list as JSON.")] = False) -> None:
    """List the installed readers, sources and publishers. Exit 1 if one does not load."""
    from adapters.plugins.entry_points import ROLES, installed

    found = [_describe(role, point) for role in ROLES for point in installed(role)]
    if as_json:
        print_json({"plugins": found})
    else:
        rows = [(p["role"], p["kind"], p["package"], p["about"] or "", ", ".join(p["options"])) for p in found]
        print_table(("role", "kind", "package", "about", "options"), rows, text_columns=5)
    broken = [Problem("error", plugin["package"], None, None, plugin["error"]) for plugin in found if plugin["error"]]
    print_problems(broken)
    if broken:
        raise typer.Exit(1)


def _describe(role: "Role", point: EntryPoint) -> dict[str, Any]:
    from adapters.plugins.entry_points import PluginError, load, package_of

    plugin = {"role": role, "kind": point.name, "package": package_of(point)}
    try:
        adapter = load(role, point)
    except PluginError as error:
        return plugin | {"about": "Does not load.", "options": [], "error": str(error)}
    options = [] if role == "reader" else list(adapter.Options.model_fields)
    return plugin | {"about": (adapter.__doc__ or "").strip().partition("\n")[0], "options": options, "error": None}
