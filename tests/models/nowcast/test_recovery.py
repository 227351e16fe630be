"""Outbreaks with known delays are recovered, whatever the habits of reporting."""

import numpy as np
import pytest

import tsgc
from tests.models.nowcast.delayed import LONGEST, by_week, delay_mass, final, held_back, on, simulate, wave

TODAY = 98  # a Monday


def outbreak(seed, level=200, **options):
    return simulate(wave(TODAY + 1, level, phase=seed), seed=seed, **options)


def published_on(days):
    return lambda seed: held_back(
        outbreak(seed), lambda dates: ~dates.isin(map(on, days)) & (dates < on(TODAY))
    )


def closed(first, last):
    return lambda seed: held_back(outbreak(seed), lambda dates: (dates >= on(first)) & (dates <= on(last)))


def changing(means):
    return lambda seed: outbreak(seed, mass=np.array([delay_mass(mean, 0.8 * mean) for mean in means]))


# Each habit, with the largest mean error of the last week's total. As reported, it is 50% too low.
HABITS = {
    "plain": (outbreak, 0.07),
    "small counts": (lambda seed: outbreak(seed, level=4), 0.3),
    "no reports at weekends": (
        lambda seed: held_back(outbreak(seed), lambda days: days.day_of_week > 4),
        0.07,
    ),
    "nothing in the first two days": (lambda seed: outbreak(seed, mass=delay_mass(first=2)), 0.1),
    "a fifth later removed": (lambda seed: outbreak(seed, removed=0.2), 0.07),
    "weekly snapshots": (published_on(range(56, TODAY, 7)), 0.07),
    "three snapshots": (published_on([84, 91]), 0.08),
    "irregular snapshots": (published_on([50, 58, 63, 72, 77, 83, 92]), 0.08),
    "an outage last week": (closed(91, 95), 0.07),
    "an outage that goes on": (closed(96, 99), 0.12),
    "delays that lengthen": (changing(np.linspace(4, 6, TODAY + 1)), 0.12),
    "delays that halved a month ago": (changing([6] * 69 + [3] * 30), 0.12),
}


def last_weeks(make, seeds, day=TODAY, periods=7):
    """Return the error of the median, and the truth's quantile, for the last week of each outbreak."""
    errors, ranks = [], []
    for seed in seeds:
        reports = make(seed)
        paths = tsgc.nowcast(reports, on(day), LONGEST + 7, draws=300).paths.iloc[-periods:]
        totals, truth = paths.sum(), final(reports, paths.index).sum()
        errors.append(totals.median() / truth - 1)
        ranks.append((totals < truth).mean() + (totals == truth).mean() / 2)
    return np.array(errors), np.array(ranks)


@pytest.mark.parametrize("habit", HABITS)
def test_the_last_week_is_recovered(habit):
    make, largest_error = HABITS[habit]
    errors, ranks = last_weeks(make, range(5))
    assert np.abs(errors).mean() < largest_error
    assert (np.abs(ranks - 0.5) < 0.475).sum() >= 4


@pytest.mark.slow
def test_intervals_cover_as_stated():
    errors, ranks = last_weeks(outbreak, range(100, 200))
    assert abs(errors.mean()) < 0.02
    assert (np.abs(ranks - 0.5) < 0.475).mean() >= 0.9
    assert 0.4 <= (np.abs(ranks - 0.5) < 0.25).mean() <= 0.75


def test_the_delays_are_recovered():
    made = tsgc.nowcast(outbreak(1, level=5000), on(TODAY), LONGEST)
    assert made.delays.to_numpy() == pytest.approx(delay_mass().cumsum(), abs=0.005)


def test_weekly_counts_are_recovered():
    errors, ranks = last_weeks(
        lambda seed: by_week(simulate(wave(210, phase=seed), seed=seed)), range(5), 213, 1
    )
    assert np.abs(errors).mean() < 0.03
    assert (np.abs(ranks - 0.5) < 0.475).all()


@pytest.mark.parametrize("day", [8, 14, 25])
def test_a_young_outbreak_gets_wide_intervals_that_hold(day):
    _, ranks = last_weeks(
        lambda seed: simulate(20 * np.exp(0.12 * np.arange(day + 1)), seed=seed), range(5), day
    )
    assert (np.abs(ranks - 0.5) < 0.475).all()


def test_delays_not_yet_seen_are_flagged_until_they_are():
    reports = simulate(np.full(40, 100))
    young, grown = (tsgc.nowcast(reports, on(day), LONGEST).unseen_error for day in (5, 30))
    assert young > 0.1
    assert grown == 0


def test_a_sudden_slowing_widens_the_interval_enough():
    _, ranks = last_weeks(changing([3] * 85 + [6] * 14), range(5))
    assert (ranks < 0.975).sum() >= 4


@pytest.mark.parametrize("stated_mean", [4, 5, 6])
def test_a_stated_delay_may_be_a_fifth_off(stated_mean):
    reports = outbreak(1, level=2000)
    one_version = reports[reports["report_date"] <= on(TODAY)].assign(report_date=on(TODAY))
    paths = tsgc.nowcast(one_version, delay=delay_mass(stated_mean, 0.8 * stated_mean)).paths.iloc[-7:]
    lower, upper = paths.sum().quantile([0.025, 0.975])
    assert lower < final(reports, paths.index).sum() < upper < 2 * lower


def test_errors_are_shared_between_dates():
    paths = tsgc.nowcast(outbreak(1, level=5000), on(TODAY)).paths.iloc[-7:]
    assert paths.sum().var() > 2 * paths.var(axis=1).sum()


def test_a_count_can_fall_only_if_counts_have_fallen():
    for removed, can_fall in ((0, False), (0.3, True)):
        made = tsgc.nowcast(outbreak(1, removed=removed), on(TODAY))
        assert made.paths.lt(made.reported[made.paths.index], axis=0).any(axis=None) == can_fall


def test_one_rewriting_of_the_history_is_not_taken_for_a_habit():
    reports = by_week(simulate(wave(210), seed=1))
    known = reports[reports["report_date"] <= on(199)]
    doubled = reports["count"].where(reports["report_date"] <= on(199), 2 * reports["count"])
    rewritten = reports.assign(count=doubled).merge(known.assign(report_date=on(206)), how="outer")
    assert tsgc.nowcast(rewritten, on(213)).delays.to_numpy() == pytest.approx(
        tsgc.nowcast(reports, on(213)).delays.to_numpy(), abs=0.03
    )


def test_a_rate_is_nowcast_as_its_counts_are():
    reports = by_week(simulate(wave(210), seed=1))
    counts = tsgc.nowcast(reports, on(213)).to_frame().iloc[-1]
    rates = tsgc.nowcast(reports.assign(count=reports["count"] / 7e4), on(213)).to_frame().iloc[-1]
    assert (7e4 * rates).to_numpy() == pytest.approx(counts.to_numpy(), rel=0.04)


def test_a_percentage_stays_below_100():
    reports = by_week(simulate(np.full(210, 100.0), seed=1))
    made = tsgc.nowcast(reports.assign(count=reports["count"] / 7), on(213), measure="percent")
    assert made.paths.to_numpy().max() == 100
