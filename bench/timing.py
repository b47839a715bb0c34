"""Timing that a noisy machine disturbs as little as possible."""

from __future__ import annotations

import time
from collections.abc import Callable


def seconds(work: Callable[[], object]) -> float:
    start = time.perf_counter()
    work()
    return time.perf_counter() - start


def race(budget: float, **works: Callable[[], object]) -> dict[str, float]:
    """The best time of each work. They take turns, so that a slow spell hits them all."""
    end = time.perf_counter() + budget
    best = {name: seconds(work) for name, work in works.items()}
    while time.perf_counter() < end:
        best = {name: min(best[name], seconds(work)) for name, work in works.items()}
    return best
