"""Progress bars that stay out of logs and of quick calls."""

import sys
import threading
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any, Self

from tqdm.std import tqdm

__all__ = ["Meter", "progress_bar"]

# Seconds before an unrequested bar appears: a shorter wait needs no reassurance.
DELAY = 3.0
# The positions of a `Meter`.
TICKS = 1000


def progress_bar(
    progress: bool | None,
    total: int | None,
    name: str,
    unit: str = "step",
    **style: Any,
) -> tqdm:
    """Return a tqdm bar, to be used as a context manager.

    With ``progress=None`` it appears after a few seconds, and only in a terminal
    or a notebook. True always shows it, and False never does.
    """
    return _Bar(
        total=total,
        desc=name,
        unit=unit,
        disable=not _is_shown(progress),
        delay=0 if progress else DELAY,
        leave=bool(progress),
        **style,
    )


class _Bar(tqdm):
    monitor_interval = 0  # no background thread, so that a later fork is safe


# The usual lock spans processes, which would fix multiprocessing's start method.
_Bar.set_lock(threading.RLock())


class Meter:
    """A bar that only moves forwards, although the work ahead is not known.

    Each stage claims a share of what is left. It is a context manager.
    """

    def __init__(self, progress: bool | None = False, name: str = "") -> None:
        self._start = self._width = self._position = 0.0
        self._bar = None
        if _is_shown(progress):
            style = {"bar_format": "{l_bar}{bar}| {elapsed}{postfix}"}
            self._bar = progress_bar(
                progress, TICKS, name, mininterval=0, miniters=0, **style
            )

    def __enter__(self) -> Self:
        return self

    def __exit__(self, failure: type[BaseException] | None, *details: object) -> None:
        if failure is None:
            self.begin("done", 1.0)
            self.reach(1.0)
        if self._bar is not None:
            self._bar.close()

    def begin(self, stage: str, share: float) -> None:
        """Name the next stage, which may take a `share` of the rest of the bar."""
        self._start, self._width = self._position, share * (1 - self._position)
        if self._bar is not None and self._bar.postfix != stage:
            self._bar.set_postfix_str(stage, refresh=False)
            self._bar.update(0)

    def reach(self, fraction: float) -> None:
        """Move on to a `fraction` of the stage."""
        self._position = max(self._position, self._start + self._width * fraction)
        if self._bar is not None and self._position * TICKS >= self._bar.n + 1 / 2:
            self._bar.update(round(self._position * TICKS) - self._bar.n)

    @contextmanager
    def stage(self, stage: str, share: float) -> Iterator[None]:
        """Take a stage in one step."""
        self.begin(stage, share)
        yield
        self.reach(1.0)


def _is_shown(progress: bool | None) -> bool:
    if progress is not None and not isinstance(progress, bool):
        raise TypeError(f"progress must be True, False or None, not {progress!r}")
    if progress is not None:
        return progress
    try:
        return "ipykernel" in sys.modules or sys.stderr.isatty()
    except (AttributeError, ValueError):  # it is None, only writes, or is closed
        return False
