import pandas as pd
import pytest
from numpy.testing import assert_allclose

from tests.models.gompertz.series import wave
from tsgc import InputError, SSModelDynamicGompertz, write_results


@pytest.fixture(scope="module")
def res():
    return SSModelDynamicGompertz(wave(), 0.005).estimate()


def test_the_files_read_back(res, tmp_path):
    files = write_results(res, tmp_path / "new" / "folder", n_ahead=5, confidence_level=0.9)
    tables = {file.stem: pd.read_csv(file, index_col=0) for file in files}
    assert_allclose(tables["y-forecast"], res.predict_level(5, 0.9, sea_on=True, return_diff=True))
    growth = tables["g_y_filtered"]
    assert_allclose(
        growth["upper"] - growth["fit"], 1.644854 * tables["gamma_filtered"]["std.err"], rtol=1e-6
    )
    assert tables["delta_filtered"].index[0] == "2021-01-01"


def test_a_file_in_the_folders_place_is_bad_input(res, tmp_path):
    (tmp_path / "taken").write_text("mine")
    with pytest.raises(InputError, match="Choose another folder"):
        write_results(res, tmp_path / "taken")
    assert (tmp_path / "taken").read_text() == "mine"
