"""envs/setup.sh on imitations of other machines. Each tool is a stub that notes its calls.

The checks in conda/ run it on a real Python 3.14.
"""

import shutil
import subprocess

import pytest

from tests.workflow.harness import ROOT

PYTHON = """
case "$*" in
*version_info*) [[ $* =~ \\(3,\\ ([0-9]+)\\) ]]; ((13 >= BASH_REMATCH[1])) ;;
"-m venv .venv") mkdir -p .venv/bin && cp "$0" .venv/bin/python ;;
*install*) echo "pip $* in ${SUITESPARSE_INCLUDE_DIR:-}:${SUITESPARSE_LIBRARY_DIR:-}" >>calls ;;
esac
"""


@pytest.fixture
def set_up(tmp_path):
    shutil.copytree(ROOT / "envs", tmp_path / "envs")
    tools = tmp_path / "bin"
    tools.mkdir()
    for name in ("bash", "dirname", "mkdir", "cp", "tail", "touch", "grep"):
        (tools / name).symlink_to(shutil.which(name))

    def set_up(**stubs):
        for name, body in ({"python3": PYTHON, "id": "echo 1000"} | stubs).items():
            (tools / name).write_text(f"#!/usr/bin/env bash\n{body}\n")
            (tools / name).chmod(0o755)
        (tmp_path / "calls").touch()
        done = subprocess.run(
            [tools / "bash", tmp_path / "envs/setup.sh"],
            env={"PATH": str(tools), "CXX": "compiler"},
            capture_output=True,
            text=True,
        )
        return done.returncode, done.stdout + done.stderr, (tmp_path / "calls").read_text()

    return set_up


def test_with_no_compiler_it_goes_on_and_says_what_is_missing(set_up):
    status, printed, calls = set_up()
    assert status == 0
    assert "requirements.txt" in calls
    assert "cholmod" not in calls
    assert "apt-get install g++" in printed


def test_root_gets_the_compiler_before_the_pins_and_quietly(set_up):
    apt = 'echo "apt $1" >>calls; echo Unpacking; touch installed'
    stubs = {"id": "echo 0", "apt-get": apt, "compiler": "grep -q . && [[ -f installed ]]"}
    status, printed, calls = set_up(**stubs)
    assert status == 0
    assert calls.index("apt install") < calls.index("requirements.txt") < calls.index("cholmod")
    assert "Unpacking" not in printed


def test_homebrews_headers_are_found(set_up, tmp_path):
    headers = tmp_path / "cellar/include/suitesparse"
    headers.mkdir(parents=True)
    (headers / "cholmod.h").touch()
    compiler = f'! grep -q cholmod || [[ "$*" == *"{headers}"* ]]'
    status, printed, calls = set_up(brew=f"echo '{tmp_path}/cellar'", compiler=compiler)
    assert status == 0
    assert "Homebrew" in printed
    assert f"requirements-cholmod.txt in {headers}:{tmp_path}/cellar/lib" in calls


def test_homebrew_without_the_headers_gets_its_own_advice(set_up):
    status, printed, _ = set_up(brew="echo /absent", compiler="! grep -q cholmod")
    assert status == 0
    assert "brew install suite-sparse" in printed
    assert "apt-get" not in printed
