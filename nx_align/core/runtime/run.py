"""What the stages of one call share."""

import logging
from collections.abc import Iterator
from dataclasses import dataclass, field, replace

import numpy as np

from .deadline import TimeLimit, check_deadline
from .log import Log
from .progress import Meter
from .threads import Threads

__all__ = ["Run"]

# The share of the rest of the progress bar that a stage of the search takes.
STAGE_SHARE = 0.2


@dataclass(frozen=True)
class Run:
    """The threads, random stream, progress bar, log and time limit of one call.

    A search `is_brief` if a later step will search further, so that one try will do.
    """

    threads: Threads
    rng: np.random.Generator
    meter: Meter = field(default_factory=Meter)
    log: Log = field(default_factory=Log)
    limit: TimeLimit = field(default_factory=TimeLimit)
    is_brief: bool = False

    def fork(self) -> "Run":
        """Return a run that draws the same random numbers, without using them up."""
        # A deep copy would take ten times as long.
        bits = type(self.rng.bit_generator)(0)
        bits.state = self.rng.bit_generator.state
        return replace(self, rng=np.random.Generator(bits))

    def alone(self) -> "Run":
        """Return a run without threads, for work that is not worth handing over."""
        return replace(self, threads=Threads(1))

    def nested(self) -> "Run":
        """Return a run for a part of one stage: without a bar, and logged at DEBUG."""
        return replace(self, meter=Meter(), log=Log(logging.DEBUG))

    def steps(self, stage: str, planned: int, most: int = 0) -> Iterator[int]:
        """Count a stage's steps on the bar; there may be more than were `planned`."""
        self.meter.begin(stage, STAGE_SHARE)
        for step in range(max(planned, most)):
            check_deadline()
            yield step
            self.meter.reach((step + 1) / max(planned, step + 2))
