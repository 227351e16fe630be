"""Simulated outbreaks whose cases are reported with known delays."""

import numpy as np
import pandas as pd
from scipy import stats

START = pd.Timestamp("2024-01-01")  # a Monday
LONGEST = 21


def delay_mass(mean=5.0, sd=4.0, first=0):
    """The probabilities of delays of 0 to LONGEST days, of which the first `first` are zero."""
    edges = (np.arange(LONGEST + 2) - first).clip(0)
    mass = np.diff(stats.gamma.cdf(edges, (mean / sd) ** 2, scale=sd**2 / mean))
    return mass / mass.sum()


def wave(days=100, level=200, swing=1.0, phase=0.0):
    return level * np.exp(swing * np.sin(np.arange(days) / 20 + phase))


def simulate(means, mass=None, seed=0, removed=0.0):
    """Return reports of Poisson counts. `mass` may have a row a date. A share of cases is later removed."""
    rng = np.random.default_rng(seed)
    cells = rng.poisson(np.asarray(means)[:, None] * (delay_mass() if mass is None else mass))
    cells[:, 3:] -= rng.binomial(cells[:, :-3], removed)
    day, delay = np.nonzero(cells)
    dates = START + pd.to_timedelta(day, "D")
    report_dates = dates + pd.to_timedelta(delay, "D")
    return pd.DataFrame({"date": dates, "report_date": report_dates, "count": cells[day, delay]})


def on(day):
    return START + pd.Timedelta(days=day)


def held_back(reports, closed):
    """Move the reports of the days for which `closed(dates)` is true to the next open day."""
    days = reports["report_date"]
    while (shut := np.asarray(closed(pd.DatetimeIndex(days)))).any():
        days = days + pd.to_timedelta(shut.astype(int), "D")
    return reports.assign(report_date=days)


def by_week(reports):
    """Date the cases by the Sunday that ends their week, and publish on Thursdays."""
    sundays = reports["date"] + pd.to_timedelta(6 - reports["date"].dt.day_of_week, "D")
    weekly = reports.assign(date=sundays, report_date=np.maximum(reports["report_date"], sundays))
    return held_back(weekly, lambda days: days.day_of_week != 3)


def final(reports, dates):
    return reports.groupby("date")["count"].sum().reindex(dates, fill_value=0)
