import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose

from tests.models.gompertz.series import totals
from tsgc import InputError, argmax, df2ldl, periods_to_peak, reinitialise_dataframe


def test_log_growth_is_missing_where_it_is_not_defined():
    total = totals([0, 10, 5, 0, -3, 6])
    expected = [np.nan, np.nan, np.log(0.5), np.nan, np.nan, np.log(0.5)]
    assert_allclose(df2ldl(total), expected)
    assert_allclose(df2ldl(pd.DataFrame({"a": total, "b": 2 * total}))["b"], expected)


def test_reinitialising_counts_from_the_day_before():
    total = totals([10, 5, 3, 4]).to_frame()
    assert reinitialise_dataframe(total, "2021-01-03").squeeze().tolist() == [3, 7]
    with pytest.raises(InputError, match="after the first"):
        reinitialise_dataframe(total, "2021-01-01")


def test_argmax_returns_the_value_with_its_index():
    total = totals([3, 5, -7])
    assert argmax(total).to_dict() == {pd.Timestamp("2021-01-02"): 8}
    assert argmax([3, np.nan, 1], decreasing=False).to_dict() == {2: 1}


def test_growth_is_zero_at_the_peak():
    ahead = periods_to_peak(-2.87, -0.045)
    assert np.exp(-2.87 - 0.045 * ahead) - 0.045 == pytest.approx(0, abs=1e-12)
    with pytest.raises(InputError, match="No peak is in sight"):
        periods_to_peak(-2.87, 0.045)
