"""Grout's SIR for the depensatory curve, in NumPy. It shares no code with srlit."""

from typing import NamedTuple

import numpy as np

ESS = 2000
NAMES = ("ln_alpha", "b", "c", "d", "ln_sigma")
_BLOCK = 1024  # candidates at a time, few enough to stay in the processor's cache


class Problem(NamedTuple):
    """Spawners, ln(R/S), and the ends of the uniform prior for each of `NAMES`."""

    spawners: np.ndarray
    y: np.ndarray
    low: np.ndarray
    high: np.ndarray


def _log_likelihood(problem: Problem, candidates: np.ndarray) -> np.ndarray:
    ln_alpha, b, c, d, ln_sigma = candidates
    s, y = problem.spawners[:, None], problem.y[:, None]
    ln_ratio = ln_alpha - ln_alpha / b * s
    fry = s * np.exp(ln_ratio)
    surviving = np.maximum(1 - c * fry / (d * d + fry * fry), 1e-300)
    miss = y - ln_ratio - np.log(surviving)
    return -len(y) * ln_sigma - np.einsum("ij,ij->j", miss, miss) / 2 * np.exp(-2 * ln_sigma)


def sample(problem: Problem) -> tuple[dict[str, np.ndarray], float]:
    """5,000 draws and their ESS. Candidates come from the prior until that reaches `ESS`."""
    rng, low, width = np.random.default_rng(1), problem.low[:, None], problem.high - problem.low
    kept, weights, total, squares = [], [], 0.0, 1e-300
    scale = len(problem.y) * np.log(problem.y.std() * np.e**0.5)  # keeps the weights in range
    while total**2 / squares < ESS:
        candidates = low + width[:, None] * rng.random((5, _BLOCK))
        weight = np.exp(_log_likelihood(problem, candidates) + scale)
        total, squares = total + weight.sum(), squares + weight @ weight
        kept.append(candidates)
        weights.append(weight)
    chosen = rng.choice(_BLOCK * len(kept), 5000, p=np.concatenate(weights) / total)
    return dict(zip(NAMES, np.hstack(kept)[:, None, chosen], strict=True)), total**2 / squares
