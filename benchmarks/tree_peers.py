"""The harvest-rate tree of a Ricker posterior, written three ways without srlit.

Each gives the expected catch for each rate. `growth` is ln(alpha) + sigma²/2, by draw.
"""

import numba
import numpy as np

GENERATIONS = 10


def vectorised(growth: np.ndarray, beta: np.ndarray, rates: np.ndarray, start: float) -> np.ndarray:
    """Every rate and draw at once."""
    spawners, total = np.full((len(rates), len(beta)), start), np.zeros(len(rates))
    for _ in range(GENERATIONS):
        run = spawners * np.exp(growth - beta * spawners)
        total += run.sum(axis=1)
        spawners = run * (1 - rates[:, None])
    return rates * total / (GENERATIONS * len(beta))


def in_cache(growth: np.ndarray, beta: np.ndarray, rates: np.ndarray, start: float) -> np.ndarray:
    """A few rates at a time and in place, so that the arrays stay in the processor's cache."""
    total, step = np.zeros(len(rates)), 8
    for first in range(0, len(rates), step):
        spared = 1 - rates[first : first + step, None]
        fish = np.full((len(spared), len(beta)), start)
        work = np.empty_like(fish)
        for _ in range(GENERATIONS):
            np.subtract(growth, np.multiply(beta, fish, out=work), out=work)
            fish *= np.exp(work, out=work)
            total[first : first + step] += fish.sum(axis=1)
            fish *= spared
    return rates * total / (GENERATIONS * len(beta))


@numba.njit(parallel=True, fastmath=True)
def _loop(growth: np.ndarray, beta: np.ndarray, rates: np.ndarray, start: float) -> np.ndarray:
    total = np.zeros(len(rates))
    for option in numba.prange(len(rates)):
        spawners, runs = np.full(len(beta), start), 0.0
        for _ in range(GENERATIONS):
            for i in range(len(beta)):
                run = spawners[i] * np.exp(growth[i] - beta[i] * spawners[i])
                runs += run
                spawners[i] = run * (1 - rates[option])
        total[option] = runs
    return rates * total / (GENERATIONS * len(beta))


def looped(growth: np.ndarray, beta: np.ndarray, rates: np.ndarray, start: float) -> np.ndarray:
    """A compiled loop, with the rates shared among the cores."""
    return _loop(growth, beta, rates, start)
