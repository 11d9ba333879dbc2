"""Lines on the ``nx_align`` logger that say where a call's time went."""

import logging
import time

__all__ = ["Log"]

_logger = logging.getLogger("nx_align")


class Log:
    """A lap timer. Each line has the time since the last, so they add up to the call's.

    Call it as a logger's method, when a step has ended.
    """

    def __init__(self, level: int = logging.INFO) -> None:
        self._level = level
        self._start = self._lap = time.perf_counter()

    @property
    def enabled(self) -> bool:
        """Whether anyone listens; ask before computing something only to log it."""
        return _logger.isEnabledFor(self._level)

    @property
    def seconds(self) -> float:
        """The time since the log began."""
        return time.perf_counter() - self._start

    def __call__(self, message: str, *args: object) -> None:
        """Write a line, and begin the next lap."""
        if not self.enabled:
            return
        now = time.perf_counter()
        line = "%6.2f s  " + message
        _logger.log(self._level, line, now - self._lap, *args, stacklevel=2)
        self._lap = now
