"""One-sided tests of runs that come in pairs, which share a seed."""

import numpy as np
from numpy.typing import ArrayLike
from scipy import stats


def exceeds(first: ArrayLike, second: ArrayLike) -> bool:
    """Whether `first` tends to be the larger, by a sign test at 1%. Ties are left out."""
    wins, losses = np.greater(first, second).sum(), np.less(first, second).sum()
    return bool(stats.binom.sf(wins - 1, wins + losses, 0.5) < 0.01)


def higher_mean(first: ArrayLike, second: ArrayLike, level: float) -> bool:
    """Whether `first` has the higher mean, by a paired t-test."""
    gains = np.subtract(first, second)
    error = gains.std(ddof=1) / np.sqrt(gains.size)
    return bool(gains.mean() > stats.t.isf(level, gains.size - 1) * error)


def yes_or_no(holds: bool | np.bool_) -> str:
    return "yes" if holds else "no"
