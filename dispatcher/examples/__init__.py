"""The packaged sites and demand."""

from pathlib import Path

EXAMPLES = Path(__file__).parent
