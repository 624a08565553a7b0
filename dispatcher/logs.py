"""Logs go to standard error: JSON lines, or readable text on a terminal."""

import logging
import sys

import structlog
from structlog.typing import Processor


def set_up_logs(level: int = logging.INFO, *, readable: bool | None = None) -> None:
    is_terminal = sys.stderr.isatty()
    rendering: list[Processor] = [structlog.processors.format_exc_info, structlog.processors.JSONRenderer()]
    if is_terminal if readable is None else readable:
        plain = structlog.dev.plain_traceback
        rendering = [structlog.dev.ConsoleRenderer(colors=is_terminal, sort_keys=False, exception_formatter=plain)]
    structlog.configure(
        processors=[structlog.processors.add_log_level, structlog.processors.TimeStamper("iso"), *rendering],
        wrapper_class=structlog.make_filtering_bound_logger(level),
        # A progress bar swaps sys.stderr while it runs, so it is looked up for each line.
        logger_factory=lambda *_: structlog.WriteLogger(sys.stderr),
    )
