"""A user's file, read as its entry in the manifest says."""

import pytest

from enforce_centrality import InputError
from scripts.storage.networks import read_source


def test_a_table_of_addresses_with_a_fragment_must_say_whether_it_is_a_site(tmp_path):
    file = tmp_path / "links.csv"
    file.write_text("source,target\n/a,/b\n/b,/a#top\n/b,/c\n/c,/a\n")
    with pytest.raises(InputError, match="#fragment"):
        read_source({"file": file})
    assert read_source({"file": file, "site": True}).size == 3
    assert read_source({"file": file, "site": False}).size == 4
