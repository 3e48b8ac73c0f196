import signal
from pathlib import Path

import pytest

# A run in the background starts with Ctrl-C ignored, which the tests of Ctrl-C would inherit.
signal.signal(signal.SIGINT, signal.default_int_handler)


@pytest.fixture(scope="session")
def shared():
    """The folder of reference data beside the checkout, where there is one."""
    folder = Path(__file__).resolve().parents[2] / "shared"
    if not (folder / "matrices").is_dir():
        pytest.skip("the paper's matrices and optima are not beside the checkout")
    return folder


@pytest.fixture(scope="session")
def mirror(shared):
    return shared / "matrices"
