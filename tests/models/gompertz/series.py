"""Simulated series, and a dense computation of what the Kalman filter should find."""

import numpy as np
import pandas as pd

WEEK = np.array([0.2, 0.1, 0.1, 0.0, 0.0, -0.15, -0.25])


def totals(new, before=0, start="2021-01-01", freq="D"):
    dates = pd.date_range(start, periods=len(new), freq=freq, name="date")
    return pd.Series(before + np.cumsum(new), dates, dtype=float)


def from_log_growth(log_growth, first=1e4, **calendar):
    return totals(np.diff(first * np.cumprod(1 + np.exp(log_growth)), prepend=0), **calendar)


def wave(days=70, level=-2.0, slope=-0.03, noise=0.05, seed=0, extra=0.0):
    """A Gompertz curve with a weekly pattern and noise. `extra` is added to its log growth."""
    errors = noise * np.random.default_rng(seed).standard_normal(days)
    return from_log_growth(level + slope * np.arange(days) + np.resize(WEEK, days) + errors + extra)


def waves(peaks, days, seed=0):
    """Daily counts with a bell-shaped wave around each peak, over a floor."""
    t = np.arange(days)
    mean = 200 + sum(2e4 * np.exp(-0.5 * ((t - peak) / 12) ** 2) for peak in peaks)
    noise = 0.08 * np.random.default_rng(seed).standard_normal(days)
    return totals(np.round(mean * np.exp(np.resize(WEEK, days) + noise)), before=5e4)


def seasonal_cov(t, period):
    """The covariance of a trigonometric seasonal whose shocks have variance 1."""
    lags = np.subtract.outer(t, t)
    return np.minimum.outer(t, t) * sum(
        np.cos(2 * np.pi * j * lags / period) for j in range(1, period // 2 + 1)
    )


def trend_cov(t):
    """The covariance of an integrated random walk whose shocks have variance 1."""
    weights = np.maximum(np.subtract.outer(t, np.arange(t.max() + 1)) - 1, 0)
    return weights @ weights.T


def fixed_effects(t, period):
    """A constant, a line, and contrasts of the seasons."""
    contrasts = [(t % period == season) * 1.0 - (t % period == period - 1) for season in range(period - 1)]
    return np.column_stack([np.ones(len(t)), t, *contrasts])


def kriging(y, X, cov):
    """Return the best prediction of each NaN in y, its covariance, and the coefficients with theirs."""
    seen = ~np.isnan(y)
    precision = np.linalg.inv(cov[np.ix_(seen, seen)])
    beta_cov = np.linalg.inv(X[seen].T @ precision @ X[seen])
    beta = beta_cov @ X[seen].T @ precision @ y[seen]
    weights = cov[np.ix_(~seen, seen)] @ precision
    rest = X[~seen] - weights @ X[seen]
    error = cov[np.ix_(~seen, ~seen)] - weights @ cov[np.ix_(seen, ~seen)] + rest @ beta_cov @ rest.T
    return weights @ y[seen] + rest @ beta, error, beta, beta_cov
