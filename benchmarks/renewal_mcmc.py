"""Does the fit agree with a long NUTS run on the same density, for exponential smoothing and on hard data?

It needs `pip install numpyro`.
The density is written out here from its formulas, one day at a time. From tsgc it takes only the mass
functions and the places of the changepoints. Its hyperparameters are continuous.
"""

from collections.abc import Callable
from functools import partial
from pathlib import Path

import jax
import jax.numpy as jnp
import numpy as np
import numpyro
import pandas as pd
from jax.scipy.linalg import solve_triangular
from numpyro import distributions as dist
from numpyro.diagnostics import effective_sample_size, split_gelman_rubin
from numpyro.infer import MCMC, NUTS, init_to_value
from scipy.linalg import toeplitz

import tsgc
from benchmarks.processes import arguments
from benchmarks.renewal import GENERATION, REPORTING, new_cases
from benchmarks.renewal_reference import HEADER, LEVELS, REFERENCE, Agreement
from tsgc.models.renewal import RtResults
from tsgc.models.renewal.ets import changepoint_weights
from tsgc.models.renewal.options import EtsOptions

numpyro.enable_x64()

SEEDING = len(GENERATION)
WARM_UP, KEPT = 400, 2500

# Each link, and its inverse.
LINKS = {
    "log": (jnp.exp, np.log),
    "inv_softplus": (lambda x: jax.nn.softplus(4 * x) / 4, lambda R: np.log(np.expm1(4 * R)) / 4),
    "scaled_logit": (
        lambda x: 6 / (1 + 5 * jnp.exp(1.2 * (1 - x))),
        lambda R: 1 - np.log((6 / R - 1) / 5) / 1.2,
    ),
}


def smoothing(options: EtsOptions, days: int) -> tuple[jax.Array, jax.Array]:
    """Return m and B, where x = m + B η for standard normal η, under the default priors."""
    unseen = sum(int(np.argmax(mass.cumsum() > 0.9)) for mass in (GENERATION, REPORTING))
    weights = changepoint_weights(days, 0, SEEDING, unseen, options.sd_change_distance)
    survival = jax.scipy.special.ndtr(-numpyro.sample("changes", dist.Normal(jnp.zeros(weights.shape[1]))))
    sd = numpyro.sample("base", dist.HalfNormal(0.025)) + weights @ (1e-4 * (survival**-2 - 1))
    alpha, beta = numpyro.sample("smoothing", dist.Beta(jnp.full(2, 49.5), 49.5))

    def step(state: tuple, innovation: jax.Array) -> tuple:
        expected, damped = state[0] + 0.9 * state[1], 0.9 * state[1]
        return (expected + alpha * innovation, damped + alpha * beta * innovation), expected + innovation

    # The recursion runs on each cause at once: the first level, the first trend and each innovation.
    causes = jnp.diag(jnp.concatenate([jnp.array([0.8, 0.1]), sd[1 + options.differenced :]]))
    level, trend, innovations = causes[0], causes[1], causes[2:]
    if options.differenced:
        changes = jax.lax.scan(step, (trend, 0 * trend), innovations)[1]
        return jnp.ones(days), jnp.vstack([level, trend, changes]).cumsum(axis=0)
    return jnp.ones(days), jnp.vstack([level, jax.lax.scan(step, (level, trend), innovations)[1]])


def gaussian_process(days: int) -> tuple[jax.Array, jax.Array]:
    """The same for ln R under the default process."""
    alpha = numpyro.sample("alpha", dist.HalfNormal(0.01))
    log_length = numpyro.sample("length", dist.TruncatedNormal(2.991842, 0.324593, high=np.log(60)))
    rho, omega = 2 * jnp.exp(log_length) / (days - 1), np.arange(1, np.ceil(0.2 * days) + 1) * np.pi / 3
    scales = alpha * jnp.sqrt(4 * (3**0.5 / rho) ** 3) / (3 / rho**2 + omega**2)
    waves = np.sin(np.outer(np.linspace(0.5, 2.5, days - 1), omega)) / 1.5**0.5
    changes = jax.scipy.linalg.block_diag(np.log(2) ** 0.5, waves * scales)
    return jnp.full(days, -np.log(2) / 2), changes.cumsum(axis=0)


def log_means(link: Callable, period: int, path: jax.Array) -> jax.Array:
    """The path is the seeding level, then x."""
    R, lags, rate = link(path[1:]), np.arange(SEEDING), 0.0
    for _ in range(4):
        terms = GENERATION * jnp.exp(-rate * lags)
        rate += jnp.log(R[0] * terms.sum()) * terms.sum() / (lags @ terms)
    seeds = jnp.exp(path[0] + rate * (lags - SEEDING))

    def step(recent: jax.Array, today_R: jax.Array) -> tuple:
        today = today_R * (recent @ GENERATION[:0:-1])
        return jnp.append(recent[1:], today), today

    infections = jnp.append(seeds, jax.lax.scan(step, seeds[1:], R)[1])
    delaying = toeplitz(np.pad(REPORTING, (0, len(infections)))[: len(infections)], np.zeros(len(infections)))
    return jnp.log(delaying[SEEDING:].reshape(-1, period, len(infections)).sum(axis=1) @ infections)


def nuts(new: pd.Series, ets: EtsOptions | None, pilot: RtResults) -> np.ndarray:
    """Return draws of R from one long chain, in shape (1, draws, days).

    NUTS barely moves in the plain coordinates, so η is whitened by a least-squares fit near the pilot's
    median. That is an exact change of variables: a wrong pilot would slow the chain, but not bias it.
    """
    counts, period = new.to_numpy(), (new.index[1] - new.index[0]).days
    process, (link, unlink) = (
        (partial(smoothing, ets), LINKS[ets.link]) if ets else (gaussian_process, LINKS["log"])
    )
    forward = partial(log_means, link, period)
    level = np.log(max(1, np.repeat(counts / period, period)[:7].mean()))
    near = np.append(
        np.log(pilot.draws("infections").iloc[0].median()), unlink(pilot.draws("R").median(axis=1))
    )
    fitted, jacobian = np.exp(forward(near)), np.asarray(jax.jacfwd(forward)(near))
    weighted = jacobian.T / (1 / fitted + pilot.parameters.loc["dispersion_kappa", 0.5] ** 2)
    precision = weighted @ jacobian
    pull = precision @ near + weighted @ (counts / fitted - 1)

    def density() -> None:
        offset, matrix = process(period * len(counts))
        offset, matrix = jnp.append(level, offset), jax.scipy.linalg.block_diag(2.0, matrix)
        size = matrix.shape[1]
        root = jnp.linalg.cholesky(matrix.T @ precision @ matrix + jnp.eye(size))
        white = numpyro.sample("white", dist.ImproperUniform(dist.constraints.real, (), (size,)))
        centre = solve_triangular(root, matrix.T @ (pull - precision @ offset), lower=True)
        eta = solve_triangular(root.T, centre + white)
        numpyro.factor("prior", -eta @ eta / 2 - jnp.log(jnp.diag(root)).sum())

        path = offset + matrix @ eta
        numpyro.deterministic("R", link(path[1:]))
        means = jnp.exp(forward(path))
        if period == 1:
            means *= 7 * numpyro.sample("week", dist.Dirichlet(jnp.ones(7)))[np.arange(len(counts)) % 7]
        dispersion = numpyro.sample("dispersion", dist.HalfNormal(0.25))
        numpyro.sample("counts", dist.NegativeBinomial2(means, dispersion**-2), obs=counts)

    start = init_to_value(
        values={"alpha": 0.02, "base": 0.02, "dispersion": 0.2, "smoothing": jnp.full(2, 0.5)}
    )
    run = MCMC(
        NUTS(density, max_tree_depth=5, init_strategy=start),
        num_warmup=WARM_UP,
        num_samples=KEPT,
        progress_bar=False,
    )
    run.run(jax.random.key(1))
    return np.asarray(run.get_samples(group_by_chain=True)["R"])


def cases(reference: Path) -> dict[str, tuple[pd.Series, EtsOptions | None]]:
    italy = pd.read_csv(reference / "default_gp" / "input.csv", index_col="date", parse_dates=True)["confirm"]
    gauteng, rng, ets = new_cases(), np.random.default_rng(1), tsgc.R_estimate_ets
    # Simulated: a fall in R from 1.6 to 0.7 within days is what changepoints are for.
    peak = 3000 * np.exp(np.interp(np.arange(60), [0, 30, 59], [-4, 0, -2.5]))
    lockdown = pd.Series(
        rng.poisson(np.convolve(peak, REPORTING)[12:60] * rng.gamma(100, 0.01, 48)), italy.index[:48]
    )
    few = pd.Series(rng.binomial(italy, 0.001), italy.index)
    return {
        "ets": (italy, ets()),
        "ets_changepoints": (italy, ets(sd_change_distance=14)),
        "ets_changepoints_lockdown": (lockdown, ets(sd_change_distance=7)),
        "ets_logit_differenced": (italy, ets(link="scaled_logit", differenced=True)),
        "gp_few_counts": (few, None),
        "gp_steep_wave": (gauteng["2021-10-28":"2022-01-05"].dropna().asfreq("D", fill_value=0), None),
        "gp_weekly_totals": (gauteng["2021-04-05":"2021-07-25"].resample("W").sum(), None),
    }


def main() -> None:
    parser = arguments(__doc__)
    parser.add_argument("cases", nargs="*", help="by default, all")
    options = parser.parse_args()
    print(f"{'':28}{HEADER}{'NUTS R-hat':>12}{'NUTS ESS':>10}")
    for name, (new, ets) in cases(options.data / REFERENCE).items():
        if options.cases and name not in options.cases:
            continue
        fit = tsgc.estimate_rt(new, GENERATION, REPORTING, rt=ets or tsgc.rt_opts(), horizon=0)
        theirs = nuts(new, ets, fit)
        found = Agreement.of(
            fit.quantiles("R", LEVELS).to_numpy(), np.quantile(theirs, LEVELS, axis=(0, 1)).T
        )
        quality = f"{split_gelman_rubin(theirs).max():12.3f}{effective_sample_size(theirs).min():10.0f}"
        print(f"{name:28}{found}{quality}", *fit.warnings, flush=True)


if __name__ == "__main__":
    main()
