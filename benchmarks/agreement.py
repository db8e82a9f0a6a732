"""Whether two samplers found the same posterior, as judged by ArviZ."""

from collections.abc import Iterator, Mapping

import numpy as np

from .rows import require

Draws = Mapping[str, np.ndarray]  # by chain and draw, and then by stock if there is a third axis
LIMIT = 4.5  # by chance, one comparison in 150,000 differs by this many errors


def _columns(draws: Draws) -> Iterator[tuple[str, np.ndarray]]:
    for name, x in draws.items():
        if x.ndim == 2:
            yield name, x
        else:
            yield from ((f"{name}[{k}]", x[..., k]) for k in range(x.shape[-1]))


def smallest_ess(draws: Draws) -> float:
    """The smallest bulk effective sample size of any parameter."""
    import arviz  # here, so that it counts toward no contender's memory

    return min(float(arviz.ess(x)) for _, x in _columns(draws))


def _error(x: np.ndarray, ess: float) -> float:
    """The Monte Carlo error of a mean, for draws that were resampled from `ess` effective ones."""
    import arviz

    return float(np.sqrt(np.squeeze(arviz.mcse(x)) ** 2 + x.var() / ess))


def largest_gap(ours: Draws, theirs: Draws, ess: tuple[float, float] = (np.inf, np.inf)) -> float:
    """The largest gap between the two means or the two variances of a parameter, in Monte Carlo
    errors. It must be under `LIMIT`. `ess` is that of each sample, if it was resampled.
    """
    gaps, other = {}, dict(_columns(theirs))
    for name, x in _columns(ours):
        y = other[name]
        moments = {"mean": (x, y), "variance": ((x - x.mean()) ** 2, (y - y.mean()) ** 2)}
        for moment, (a, b) in moments.items():
            error = np.hypot(_error(a, ess[0]), _error(b, ess[1]))
            gaps[f"{moment} of {name}"] = float(abs(a.mean() - b.mean()) / error)
    for what, gap in gaps.items():
        require(gap < LIMIT, f"The {what} differs by {gap:.1f} Monte Carlo errors.")
    return max(gaps.values())


def in_words(gap: float) -> str:
    return f"every posterior mean and variance agrees within {gap:.1f} Monte Carlo errors"
