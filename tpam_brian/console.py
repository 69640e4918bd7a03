"""How the command prints notices."""

import logging
import sys


def notice_handler() -> logging.Handler:
    """On a terminal, a notice first wipes its line. A progress bar may be there, even one of another process."""
    handler = logging.StreamHandler()
    if sys.stderr.isatty():
        handler.setFormatter(logging.Formatter("\r\x1b[K%(message)s"))
    return handler
