import pytest

from tests.workflow.harness import Project


@pytest.fixture(autouse=True)
def _no_proxy(monkeypatch):
    monkeypatch.setenv("no_proxy", "127.0.0.1")


@pytest.fixture
def project(tmp_path):
    return Project(tmp_path / "a project")


@pytest.fixture(scope="session")
def _built_once(tmp_path_factory):
    project = Project(tmp_path_factory.mktemp("built") / "project")
    project.run("cells")
    return project


@pytest.fixture
def built(_built_once, tmp_path):
    """A project whose four cells are solved."""
    return Project(tmp_path / "project", _built_once)
