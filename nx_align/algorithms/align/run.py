"""What the stages of one call share, and what they return."""

from collections.abc import Iterator
from copy import deepcopy
from dataclasses import dataclass, replace

import numpy as np
from tqdm import tqdm

from ...core.threads import Threads


@dataclass(frozen=True)
class Run:
    """The threads, the random stream and the progress bar of one call."""

    threads: Threads
    rng: np.random.Generator
    bar: tqdm

    def fork(self) -> "Run":
        """Return a run that draws the same random numbers, without using them up."""
        return replace(self, rng=deepcopy(self.rng))

    def steps(self, stage: str, planned: int, most: int = 0) -> Iterator[int]:
        """Count a stage's steps on the bar, which grows to hold them."""
        self.bar.set_postfix_str(stage, refresh=False)
        for step in range(max(planned, most)):
            self.bar.total = self.bar.n + max(planned - step, 1)
            self.bar.update()
            yield step
