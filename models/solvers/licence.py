"""Where a Gurobi licence may be, and what to do when Gurobi refuses."""

import os
from collections.abc import Mapping
from pathlib import Path

from models.solvers.messages import Refused
from models.solvers.model import Model

NO_LICENCE, TOO_LARGE, NO_SERVER, JOB_REJECTED = 10009, 10010, 10022, 10023
BUNDLED_LIMIT = 2000

_FOLDERS = ("~", "/opt/gurobi", "/opt/gurobi1400", "/Library/gurobi", "/Library/gurobi1400")
_LICENCE_PARAMETERS = {"computeserver", "csmanager", "tokenserver", "cloudaccessid", "wlsaccessid", "wlstoken"}
_ADVICE = {
    NO_LICENCE: "Gurobi found no valid licence, or no free seat. Renew it, or point GRB_LICENSE_FILE at its gurobi.lic",
    TOO_LARGE: (
        f"The model is too large for Gurobi's size-limited licence ({BUNDLED_LIMIT:,} variables or constraints)."
        " Install a full licence and point GRB_LICENSE_FILE at its gurobi.lic"
    ),
    NO_SERVER: "Gurobi cannot reach its server. Check the address in gurobi.lic or [planning.gurobi], and the network",
    JOB_REJECTED: "Gurobi's server did not take the job in time. Free a place in its queue, or raise CSPriority",
}


def advice_on(refusal: Refused) -> str:
    advice = _ADVICE.get(refusal.code, "Gurobi refused the model or a parameter. Check [planning.gurobi]")
    return f"{advice}; or use --solver highs, which needs no licence. (Gurobi error {refusal.code}: {refusal.message})"


def configured_licence(parameters: Mapping[str, object]) -> str | None:
    """A text that changes when the licence set-up does. None: there is only the licence that gurobipy brings."""
    named = os.environ.get("GRB_LICENSE_FILE")
    found = [named] if named else []
    for path in [named] if named else [os.path.expanduser(f"{folder}/gurobi.lic") for folder in _FOLDERS]:  # noqa: PTH111
        try:
            found.append(f"{path} {Path(path).stat().st_mtime_ns}")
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
