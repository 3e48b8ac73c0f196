import pytest

from scripts.plan import settings
from scripts.steps import generate


@pytest.fixture(scope="session")
def paper():
    """The settings of the paper run."""
    return settings.load({})


@pytest.fixture
def karate(tmp_path):
    path = tmp_path / "networks" / "karate.npz"
    generate.main("karate", path)
    return path
