"""Secrets come from the environment or a file. The site file holds only the variable's name."""

import os
from pathlib import Path
from typing import Annotated

from pydantic import AfterValidator


def _is_a_name(text: str) -> str:
    if not (text.isascii() and text.isidentifier()) or text.startswith("whsec_"):
        raise ValueError("should be the name of an environment variable, and not the secret itself")
    return text


SecretName = Annotated[str, AfterValidator(_is_a_name)]


def read_secret(variable: str) -> str:
    """The value of `variable`, else the content of the file that `variable`_FILE names."""
    secret = os.environ.get(variable, "").strip()
    if not secret and (file := os.environ.get(f"{variable}_FILE")):
        try:
            secret = Path(file).read_text("utf-8-sig").strip()
        except (OSError, UnicodeError):
            raise ValueError(f"the file that {variable}_FILE names cannot be read as text") from None
    if not secret:
        raise ValueError(f"set {variable} to its secret, or {variable}_FILE to a file that holds it")
    return secret
