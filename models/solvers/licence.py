"""Where a Gurobi licence may be, and what to do when Gurobi refuses."""

import os
import re
from collections.abc import Mapping
from importlib import metadata
from pathlib import Path

from models.solvers.messages import Refused
from models.solvers.model import Model

NO_MEMORY, NO_LICENCE, TOO_LARGE = 10001, 10009, 10010
NO_SERVER, JOB_REJECTED, CLOUD, WORKER = 10022, 10023, 10028, 10030
NO_SEAT = (NO_LICENCE, JOB_REJECTED, WORKER)
"""How the kinds of licence say, among other things, that their seats are taken."""
NOT_RUN = -1
"""Not one of Gurobi's errors: its process failed."""
BUNDLED_LIMIT = 2000

_ROOTS = ("/opt", "/Library")
_LICENCE_PARAMETERS = {"computeserver", "csmanager", "tokenserver", "cloudaccessid", "wlsaccessid", "wlstoken"}
_ADVICE = {
    NO_MEMORY: ("Gurobi ran out of memory. Give it more, or lower Threads or raise MemLimit in [planning.gurobi]"),
    NO_LICENCE: "Gurobi found no valid licence, or no free seat. Point GRB_LICENSE_FILE at this host's gurobi.lic",
    TOO_LARGE: (
        f"The model is too large for Gurobi's size-limited licence ({BUNDLED_LIMIT:,} variables or constraints)."
        " Install a full licence and point GRB_LICENSE_FILE at its gurobi.lic"
    ),
    NO_SERVER: "Gurobi cannot reach its server. Check the address in gurobi.lic or [planning.gurobi], and the network",
    JOB_REJECTED: (
        "Gurobi's server did not take the job in time. Check that it runs, free a place in its queue, or raise"
        " CSPriority"
    ),
    CLOUD: "Gurobi Instant Cloud refused the job. Check its access id, secret key and pool in gurobi.lic",
    WORKER: (
        "Gurobi's Compute Server or Web License Service refused the job. Check its log or its count of sessions, and"
        " that the server has the version of gurobipy"
    ),
}
_ADVICE_BY_WORDS = {  # Error 10009 has many causes, and only its text tells them apart.
    "expired": "Gurobi's licence has expired. Renew it, or point GRB_LICENSE_FILE at the new gurobi.lic",
    "token server": "Gurobi got no seat from its token server. Check that it runs, its address and port, and its seats",
    "another gurobi process": "Gurobi's one seat is taken. End the other program that uses it",
    "hostid": "Gurobi's licence is not for this host. In a container, use a token server or the Web License Service",
}


def advice_on(refusal: Refused) -> str:
    if refusal.code == NOT_RUN:
        return f"Gurobi could not be run: {refusal.message}."
    advice = _ADVICE.get(refusal.code, "Gurobi refused the model or a parameter. Check [planning.gurobi]")
    if refusal.code == NO_LICENCE:
        said = refusal.message.lower()
        advice = next((advice for words, advice in _ADVICE_BY_WORDS.items() if words in said), advice)
        if older := re.search(r"license is for version (\d+)", said):
            advice = f"The licence is for an older Gurobi. Run pip install 'gurobipy=={older[1]}.*', or upgrade it"
    return f"{advice}; or use --solver highs, which needs no licence. (Gurobi error {refusal.code}: {refusal.message})"


def default_files() -> list[Path]:
    """Where the installed Gurobi looks without GRB_LICENSE_FILE: 14.0.0 tries gurobi1400, gurobi140 and gurobi."""
    try:
        numbers = metadata.version("gurobipy").split(".")
    except metadata.PackageNotFoundError:
        return []
    folders = [Path(root, f"gurobi{''.join(numbers[:length])}") for root in _ROOTS for length in (3, 2, 0)]
    return [folder / "gurobi.lic" for folder in (Path(os.path.expanduser("~")), *folders)]  # noqa: PTH111


def configured_licence(parameters: Mapping[str, object]) -> str | None:
    """A text that changes when the licence set-up does. None: there is only the licence that gurobipy brings."""
    named = os.environ.get("GRB_LICENSE_FILE")
    found = [named] if named else []
    for path in [Path(named)] if named else default_files():
        try:
            found.append(f"{path} {path.stat().st_mtime_ns}")
        except OSError:
            continue
    found += [f"{name} {value}" for name, value in parameters.items() if name.lower() in _LICENCE_PARAMETERS]
    return "\n".join(found) or None


def size_probe() -> Model:
    """A trivial model that only a full licence solves."""
    model = Model("licence")
    for number in range(BUNDLED_LIMIT + 1):
        model.add_column(f"x{number}", upper=1, gain=1)
    return model
