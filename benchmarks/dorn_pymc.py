"""Dorn's hierarchy in PyMC, as an independent check and a baseline for speed.

    uv run --group peers python benchmarks/dorn_pymc.py [MODEL [ERRORS]]

compares its posterior with `meta_analysis` on the rockfish data. The model is written out here
from the paper's equations, and shares no code with srlit's.
"""

import sys
import time

import arviz
import numpy as np
import nutpie
import pandas as pd
import pymc as pm


def _mean_recruits(model, theta, r0, s, phi0):
    """Equations 3 and 17."""
    if model == "ricker":
        return s / phi0 * pm.math.exp(theta * (1 - s / (r0 * phi0)))
    h = 0.2 + 0.8 * pm.math.sigmoid(theta)
    return 0.8 * r0 * h * s / (0.2 * phi0 * r0 * (1 - h) + (h - 0.2) * s)


def build(stocks, model="beverton_holt", errors="lognormal"):
    """The PyMC model, with Dorn's priors, for a dict of stocks that have a phi0 column."""
    group = list(stocks.values())
    k = np.concatenate([np.full(x.n_years, i) for i, x in enumerate(group)])
    s, r, phi0 = pd.concat(x.broods for x in group)[["spawners", "recruits", "phi0"]].to_numpy().T
    centre = np.array([x.recruits[x.spawners > np.median(x.spawners)].mean() for x in group])
    with pm.Model(coords={"stock": list(stocks)}) as hierarchy:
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


def compile_model(stocks, model="beverton_holt", errors="lognormal"):
    """The model compiled for nutpie, so that `sample` can be timed warm."""
    return nutpie.compile_pymc_model(build(stocks, model, errors))


def sample(compiled, *, draws=20_000, chains=4, seed=1, **options):
    """Draws by NUTS, named and shaped like `MetaAnalysis.samples`. `draws` is the total."""
    trace = nutpie.sample(
        compiled, draws=draws // chains, chains=chains, seed=seed, progress_bar=False, **options
    )
    return {
        name: trace.posterior[name].to_numpy() for name in ("mu", "tau", "theta", "r0", "sigma")
    }


def _columns(samples):
    for name, x in samples.items():
        if x.ndim == 2:
            yield name, x
        else:
            yield from ((f"{name}[{k}]", x[..., k]) for k in range(x.shape[-1]))


def smallest_ess(samples):
    """The smallest bulk effective sample size of any parameter."""
    return min(float(arviz.ess(x)) for _, x in _columns(samples))


def compare(ours, theirs):
    """By parameter: both means and SDs, and the gap between the means in Monte Carlo errors."""
    rows = {}
    for (name, a), (_, b) in zip(_columns(ours), _columns(theirs), strict=True):
        z = (a.mean() - b.mean()) / np.hypot(arviz.mcse(a), arviz.mcse(b))
        rows[name] = a.mean(), b.mean(), a.std(), b.std(), float(np.squeeze(z))
    return pd.DataFrame(rows, ["srlit mean", "PyMC mean", "srlit SD", "PyMC SD", "z"]).T


def main(model="beverton_holt", errors="lognormal"):
    from srlit.datasets import rockfish
    from srlit.meta import meta_analysis

    stocks = rockfish()
    compiled = compile_model(stocks, model, errors)
    meta_analysis(stocks, model, errors=errors)  # compiles, or loads the cache
    runs = {
        "srlit": lambda: meta_analysis(stocks, model, errors=errors).samples,
        "PyMC": lambda: sample(compiled),
    }
    samples = []
    for label, run in runs.items():
        start = time.process_time()
        samples.append(run())
        seconds, ess = time.process_time() - start, smallest_ess(samples[-1])
        print(f"{label}: smallest ESS {ess:,.0f} in {seconds:.2f} CPU s: {ess / seconds:,.0f}/s")
    table = compare(*samples)
    print(table.round(3).to_string())
    return int(table.z.abs().max() > 4)


if __name__ == "__main__":
    sys.exit(main(*sys.argv[1:]))
