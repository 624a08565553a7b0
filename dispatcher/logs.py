"""Logs go to standard error: JSON lines, or readable text on a terminal."""

import logging
import sys
from contextlib import suppress

import structlog
from structlog.typing import Processor


class _StandardError:
    def write(self, line: str) -> None:
        # A progress bar swaps sys.stderr, so it is looked up each time. A log on a full disk must not stop the work.
        with suppress(OSError):
            sys.stderr.write(f"{line}\n")
            sys.stderr.flush()

    debug = info = warning = error = critical = write


class _LibraryLogs(logging.Handler):
    """What a library has to say takes the same form as our own lines."""

    def emit(self, record: logging.LogRecord) -> None:
        level = min(record.levelno // 10 * 10, logging.CRITICAL)
        structlog.get_logger().log(level, record.getMessage(), library=record.name, exc_info=record.exc_info)


def set_up_logs(level: int = logging.INFO, *, readable: bool | None = None) -> None:
    is_terminal = sys.stderr.isatty()
    rendering: list[Processor] = [structlog.processors.format_exc_info, structlog.processors.JSONRenderer()]
    if is_terminal if readable is None else readable:
        plain = structlog.dev.plain_traceback
        rendering = [structlog.dev.ConsoleRenderer(colors=is_terminal, sort_keys=False, exception_formatter=plain)]
    structlog.configure(
        processors=[structlog.processors.add_log_level, structlog.processors.TimeStamper("iso"), *rendering],
        wrapper_class=structlog.make_filtering_bound_logger(level),
        logger_factory=lambda *_: _StandardError(),
    )
    logging.basicConfig(level=logging.WARNING, handlers=[_LibraryLogs(logging.WARNING)])
