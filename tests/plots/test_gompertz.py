import matplotlib.dates as mdates
import numpy as np
import pytest

import tsgc
from tests.analysis.support import dated, simulated
from tsgc.plots import theme

Y = simulated().cumsum()


@pytest.fixture(scope="module")
def res():
    return tsgc.SSModelDynamicGompertz(Y[:-10], q=0.005).estimate()


def lines(figure):
    return {line.get_label(): line.get_ydata() for line in figure.axes[0].get_lines()}


def test_new_cases_shows_the_forecast_from_the_start_date(res):
    figure = tsgc.plot_new_cases(res, n_ahead=7, title="$5 to $6", plt_start_date="2024-03-01")
    expected = res.predict_level(7, sea_on=True, return_diff=True)["fit"]
    np.testing.assert_allclose(lines(figure)["With seasonal"], expected)
    assert np.diff(figure.axes[0].get_xlim()) == pytest.approx(27, abs=1)
    assert figure.get_suptitle() == "$5 to $6"


def test_holdout_shows_the_later_counts_and_their_error(res):
    actual = Y.diff()[-10:]
    error = (res.predict_level(10, sea_on=True, return_diff=True)["fit"] / actual - 1).abs().mean()
    np.testing.assert_allclose(lines(tsgc.plot_holdout(res, Y))[f"Reported (MAPE {error:.1%})"], actual)


def test_log_growth_shows_later_values_within_the_horizon(res):
    drawn = lines(tsgc.plot_forecast(res, tsgc.df2ldl(Y), n_ahead=4))
    np.testing.assert_allclose(drawn["Observed later"], np.log(Y.diff() / Y.shift())[-10:-6])


def test_growth_is_the_sum_of_its_components(res):
    total, g, gamma = list(lines(tsgc.plot_gy_components(res, smoothed=True)).values())[:3]
    np.testing.assert_allclose(total, g + gamma)
    np.testing.assert_allclose(
        lines(tsgc.plot_gy_ci(res, smoothed=True, pad_right=5))["Growth of new cases"], total
    )


def test_a_figure_has_the_same_bytes_each_time_and_reports_missing_characters(res):
    assert theme.svg(tsgc.plot_gy_ci(res)) == theme.svg(tsgc.plot_gy_ci(res))
    assert [theme.svg(tsgc.plot_gy_ci(res, title=title))[1] for title in ("Zürich", "東京")] == [True, False]


def test_a_quarter_is_labelled_where_it_stands():
    sales = dated(np.tile([5.0, 4, 6, 11], 4), "QE").cumsum()
    [ax] = tsgc.plot_new_cases(tsgc.SSModelDynamicGompertz(sales, q=0.01).estimate(), n_ahead=4).axes
    labels = {
        f"{mdates.num2date(text.get_position()[0]):%F}": text.get_text() for text in ax.get_xticklabels()
    }
    assert labels["2026-03-31"] == "Q1\n2026"


@pytest.mark.parametrize("weeks", ["W-SAT", "W-SUN", "W-WED"])
def test_weeks_are_labelled_on_their_own_weekday(weeks):
    totals = dated(100 * 1.1 ** np.arange(10), weeks).cumsum()
    [ax] = tsgc.plot_new_cases(tsgc.SSModelDynamicGompertz(totals, q=0.01).estimate(), n_ahead=4).axes
    dates = mdates.num2date(ax.get_xticks())
    assert {date.weekday() for date in dates} == {totals.index[0].weekday()}
    assert ax.get_xticklabels()[1].get_text() == f"{dates[1].day} {dates[1]:%b}"
