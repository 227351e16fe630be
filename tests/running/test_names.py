import re

from hypothesis import given
from hypothesis import strategies as st

from tsgc.running.names import FolderNames

AWKWARD = ["../x", "x", "X", "CON", "nul", "inputs", "Figures", "", ".", "東京", "大阪", "a" * 300, "a" * 301]


def test_names_stay_readable():
    names = FolderNames()
    regions = ["GP", "Korea, South", "Taiwan*", "../x", "Côte d'Ivoire", "Thüringen", "06"]
    expected = ["GP", "Korea-South", "Taiwan", "x", "Cote-d-Ivoire", "Thuringen", "06"]
    assert [names.for_region(region) for region in regions] == expected


@given(st.lists(st.text("aAé東ß-/.*\\: \n\0", max_size=4), unique=True))
def test_every_region_has_a_safe_folder_of_its_own(regions):
    names = FolderNames()
    folders = [names.for_region(region).lower() for region in dict.fromkeys(AWKWARD + regions)]
    assert len(set(folders)) == len(folders)
    assert all(re.fullmatch("[a-z0-9][a-z0-9-]{0,70}", folder) for folder in folders)
    assert not {"con", "nul", "inputs", "figures"} & set(folders)
