#!/usr/bin/env bash
# Makes .venv, or brings an existing one to the pinned versions. It deletes nothing.
set -euo pipefail
cd "$(dirname "$0")/.."

python=${PYTHON:-python3}
debian_packages=(g++ python3-dev libsuitesparse-dev libopenblas-dev)

install() {
    .venv/bin/python -m pip install --quiet --disable-pip-version-check "$@"
}

can_build_cholmod() {
    local include
    include=$(.venv/bin/python -c 'import sysconfig; print(sysconfig.get_path("include"))')
    printf '#include <Python.h>\n#include <cholmod.h>\n' |
        "${CXX:-c++}" -E -x c++ -I "$include" -I /usr/include/suitesparse \
            -I "${SUITESPARSE_INCLUDE_DIR:-.}" - &>/dev/null
}

install_debian_packages() {
    [[ $(id -u) == 0 ]] && command -v apt-get >/dev/null && apt-get update -qq &&
        DEBIAN_FRONTEND=noninteractive apt-get install -qq --no-install-recommends "${debian_packages[@]}"
}

if ! .venv/bin/python -m pip --version &>/dev/null; then
    if ! "$python" -c 'import sys; sys.exit(sys.version_info < (3, 11))'; then
        echo "error: $python is not Python 3.11 or later; name one with make PYTHON=..." >&2
        exit 1
    fi
    "$python" -m venv .venv
fi

echo "Installing the pinned packages into .venv"
install --requirement envs/requirements.txt
install --no-deps --editable .

if ! {
    { can_build_cholmod || install_debian_packages; } &&
        install --no-deps --requirement envs/requirements-cholmod.txt
}; then
    echo "Going on with SciPy's slower factorisation. To get CHOLMOD on Debian or Ubuntu, run:"
    echo "    sudo apt-get install ${debian_packages[*]} && make setup"
fi
