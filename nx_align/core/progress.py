"""Progress bars that stay out of logs and of quick calls."""

import sys

from tqdm import tqdm

__all__ = ["progress_bar"]

# Seconds before an unrequested bar appears: a shorter wait needs no reassurance.
PATIENCE = 3.0


def progress_bar(
    progress: bool | None, total: int | None, name: str, unit: str = "step"
) -> tqdm:
    """Return a tqdm bar, to be used as a context manager.

    With ``progress=None`` it appears after a few seconds, and only in a terminal
    or a notebook. True always shows it, and False never does.
    """
    if progress is not None and not isinstance(progress, bool):
        raise TypeError(f"progress must be True, False or None, not {progress!r}")
    watched = "ipykernel" in sys.modules or (
        sys.stderr is not None and sys.stderr.isatty()
    )
    return _Bar(
        total=total,
        desc=name,
        unit=unit,
        disable=not (watched if progress is None else progress),
        delay=0 if progress else PATIENCE,
        leave=bool(progress),
    )


class _Bar(tqdm):
    monitor_interval = 0  # no background thread, so that a later fork is safe
