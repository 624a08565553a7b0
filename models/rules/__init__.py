"""R1 to R14 and the events: apply a move to a state, or say why not."""

from models.rules.checker import after, apply, check, try_apply
from models.rules.effects import carry_out
from models.rules.refusal import Refusal

__all__ = ["Refusal", "after", "apply", "carry_out", "check", "try_apply"]
