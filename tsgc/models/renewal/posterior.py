"""From a model to its results: explore, sample, run the draws forward, and check them."""

import numpy as np
import pandas as pd
from scipy.special import ndtri
from threadpoolctl import threadpool_limits

from tsgc.models.renewal import checks
from tsgc.models.renewal.hyperparameters import effective_size, explore, latin_hypercube
from tsgc.models.renewal.model import RenewalModel
from tsgc.models.renewal.parts import Values, select
from tsgc.models.renewal.results import LEVELS, RtResults
from tsgc.models.renewal.sampler import CHAINS, Sample, sample

WEEKDAYS = ("monday", "tuesday", "wednesday", "thursday", "friday", "saturday", "sunday")
PRIOR_NODES, PRIOR_DRAWS_EACH = 30, 16


def fit(model: RenewalModel, draws: int, seed: int) -> RtResults:
    rng = np.random.default_rng(seed)
    # Proposals that overflow are expected, and rejected. Threads would slow these small products down,
    # and make the last digits, and so the draws, depend on the number of cores.
    with np.errstate(all="ignore"), threadpool_limits(1, "blas"):
        nodes = explore(model, rng)
        drawn = sample(model, nodes, draws, rng)
        values = select(drawn.values, drawn.node)
        states = _states(model, drawn, rng)
        outputs = model.outputs(states, values, rng)
        observed_R = outputs["R_unadjusted"][: model.days]
        diagnostics = {
            "hyperparameter_sample": effective_size(nodes.weights) if model.free else float(len(drawn.node)),
            "acceptance": drawn.acceptance,
            **checks.convergence(observed_R.reshape(model.days, -1, CHAINS)),
            **checks.prior_shares(model, observed_R, _prior_R(model, np.random.default_rng(0))),
            "overdispersion": checks.overdispersion(model, states, values),
        }
    return RtResults(
        status=_status(model),
        parameters=_parameters(model, states, values),
        warnings=checks.warnings(model, diagnostics),
        diagnostics=diagnostics,
        generation_time=model.generation,
        delay=model.delay,
        _draws={name: _dated(model, name, output[:, -draws:]) for name, output in outputs.items()},
    )


def _states(model: RenewalModel, drawn: Sample, rng: np.random.Generator) -> np.ndarray:
    """Return each draw's state over all days. Coefficients that the draws lack come from their prior."""
    states = np.empty((len(model.flat()) + model.horizon, len(drawn.node)))
    for node in np.unique(drawn.node):
        design = model.design(select(drawn.values, slice(node, node + 1)), model.days + model.horizon)
        known = drawn.coefficients[drawn.node == node]
        fresh = rng.standard_normal((len(known), design.matrix.shape[2] - known.shape[1]))
        states[:, drawn.node == node] = design.offset.T + design.matrix[0] @ np.hstack([known, fresh]).T
    return states


def _prior_R(model: RenewalModel, rng: np.random.Generator) -> np.ndarray:
    """Return draws of Rt on the observed days, before the counts are seen."""
    at_nodes = model.values(ndtri(latin_hypercube(PRIOR_NODES, len(model.free), rng)))
    node = np.arange(PRIOR_NODES).repeat(PRIOR_DRAWS_EACH)
    states = _states(model, Sample(at_nodes, node, np.empty((len(node), 0)), acceptance=1), rng)
    state, values = states[model.observation.n_contrasts :], select(at_nodes, node)
    infections = model.source.infections(state, values).value
    return model.source.reproduction(state, values, infections)["R_unadjusted"][: model.days]


def _dated(model: RenewalModel, name: str, output: np.ndarray) -> pd.DataFrame:
    period = model.counts.period
    dates = {"growth_rate": model.dates[1:], "reported_cases": model.dates[period - 1 :: period]}
    return pd.DataFrame(output, dates.get(name, model.dates)).rename_axis(columns="draw")


def _status(model: RenewalModel) -> pd.Series:
    day = np.arange(len(model.dates))
    status = np.select([day >= model.days, day >= model.complete_days], ["forecast", "partial"], "estimate")
    return pd.Series(status, model.dates, name="status")


def _parameters(model: RenewalModel, states: np.ndarray, values: Values) -> pd.DataFrame:
    drawn = {name: values[name] for name in model.free}
    if contrasts := model.observation.n_contrasts:
        effects = model.observation.weekday_effects(states[:contrasts])
        drawn |= {f"weekday_{day}": effect for day, effect in zip(WEEKDAYS, effects, strict=True)}
    return pd.DataFrame(drawn, dtype=float).quantile(list(LEVELS)).T.rename_axis("parameter")
