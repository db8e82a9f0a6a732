"""Dorn's hierarchy in PyMC, written from the paper's equations. It shares no code with srlit.

As a program, it reads the table that `srlit meta` reads and prints each stock's steepness:

    python -m benchmarks.dorn_pymc FILE
"""

import json
import sys
from typing import Any

import numpy as np
import nutpie
import pandas as pd
import pymc as pm

from .timing import Run, timed


def _mean_recruits(model: str, theta: Any, r0: Any, s: np.ndarray, phi0: np.ndarray) -> Any:
    """Equations 3 and 17."""
    if model == "ricker":
        return s / phi0 * pm.math.exp(theta * (1 - s / (r0 * phi0)))
    h = 0.2 + 0.8 * pm.math.sigmoid(theta)
    return 0.8 * r0 * h * s / (0.2 * phi0 * r0 * (1 - h) + (h - 0.2) * s)


def build(table: pd.DataFrame, model: str = "beverton_holt", errors: str = "lognormal") -> pm.Model:
    """The model with Dorn's priors, for a table of stock, spawners, recruits and phi0."""
    k, names = pd.factorize(table["stock"])
    s, r, phi0 = table[["spawners", "recruits", "phi0"]].to_numpy().T
    high = table["spawners"] > table.groupby(k)["spawners"].transform("median")
    centre = table["recruits"].where(high).groupby(k).mean().to_numpy()
    with pm.Model(coords={"stock": names}) as hierarchy:
        mu = pm.Uniform("mu", -6, 6, initval=0.5)
        tau = pm.Deterministic("tau", pm.math.sqrt(pm.InverseGamma("tau2", 10 / 2, 10 * 0.5 / 2)))
        theta = pm.Normal("theta", mu, tau, dims="stock")
        x = pm.Flat("x", dims="stock")
        r0 = pm.Deterministic("r0", centre * pm.math.exp(x), dims="stock")
        pm.Potential("r0_prior", pm.logp(pm.Normal.dist(centre, 2 * centre), r0) + x)
        precision = pm.math.exp(pm.Flat("ln_precision", dims="stock"))
        mean = _mean_recruits(model, theta[k], r0[k], s, phi0)
        if errors == "gamma":
            variance = pm.math.log(1 + 1 / precision)
            pm.Gamma("recruits", precision[k], precision[k] / mean, observed=r)
        else:
            variance = 1 / precision
            median = pm.math.log(mean) - variance[k] / 2
            pm.LogNormal("recruits", median, pm.math.sqrt(variance[k]), observed=r)
        pm.Deterministic("sigma", pm.math.sqrt(variance), dims="stock")
    return hierarchy


def sample(compiled: Any, **options: Any) -> dict[str, np.ndarray]:
    """20,000 draws by NUTS in four chains, named and shaped like `MetaAnalysis.samples`."""
    trace = nutpie.sample(compiled, draws=5000, chains=4, seed=1, progress_bar=False, **options)
    return {x: trace.posterior[x].to_numpy() for x in ("mu", "tau", "theta", "r0", "sigma")}


def time_sampling(table: pd.DataFrame, model: str, errors: str) -> Run:
    """Building and compiling the model are not timed."""
    compiled = nutpie.compile_pymc_model(build(table, model, errors))
    return timed(lambda: sample(compiled), repeats=3)


def main(file: str) -> None:
    table = pd.read_csv(file)
    theta = sample(nutpie.compile_pymc_model(build(table)))["theta"]
    h = 0.2 + 0.8 / (1 + np.exp(-theta.reshape(-1, theta.shape[-1])))
    stocks = zip(table["stock"].unique(), h.mean(axis=0), h.std(axis=0), strict=True)
    rows = [{"name": name, "steepness": {"mean": mean, "sd": sd}} for name, mean, sd in stocks]
    print(json.dumps({"stocks": rows}))


if __name__ == "__main__":
    main(*sys.argv[1:])
