import sys

import pytest

from tests.workflow.harness import ForkedProject


@pytest.fixture(autouse=True)
def _no_proxy(monkeypatch):
    monkeypatch.setenv("no_proxy", "127.0.0.1")


@pytest.fixture(scope="session")
def compiled(tmp_path_factory):
    """A project to copy. It has its bytecode, which a first run takes a second to write."""
    project = ForkedProject(tmp_path_factory.mktemp("compiled") / "project")
    compile_all = "from scripts.plan.software import compile_sources; compile_sources()"
    project.call([sys.executable, "-c", compile_all])
    return project


@pytest.fixture
def project(compiled, tmp_path):
    return ForkedProject(tmp_path / "a project", compiled)


@pytest.fixture(scope="session")
def built_once(compiled, tmp_path_factory):
    """The original of `built`, for tests that only read."""
    project = ForkedProject(tmp_path_factory.mktemp("built") / "project", compiled)
    project.run("cells")
    return project


@pytest.fixture
def built(built_once, tmp_path):
    """A project whose four cells are solved."""
    return ForkedProject(tmp_path / "project", built_once)
