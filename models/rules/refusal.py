"""Why a move cannot be made."""


class Refusal(Exception):
    """`rule` is R1 to R14, the kind of an event, `booking`, `cancelled`, `revoke` or `form`."""

    def __init__(self, rule: str, reason: str) -> None:
        super().__init__(rule, reason)
        self.rule = rule
        self.reason = reason

    def __str__(self) -> str:
        return f"{self.rule}: {self.reason}"
