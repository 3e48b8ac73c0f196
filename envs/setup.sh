#!/usr/bin/env bash
# Makes .venv, or brings an existing one to the pinned versions. It deletes nothing.
set -euo pipefail
cd "$(dirname "$0")/.."

python=${PYTHON:-python3}
if .venv/bin/python -m pip --version &>/dev/null; then
    python=.venv/bin/python
fi
debian_packages=(g++ python3-dev libsuitesparse-dev libopenblas-dev)
remedy="sudo apt-get install ${debian_packages[*]}"

# Twice quiet, pip prints errors alone. With a second index it would warn about every package.
install() {
    .venv/bin/python -m pip install --quiet --quiet --disable-pip-version-check "$@"
}

python_is_at_least() {
    "$python" -c "import sys; sys.exit(sys.version_info < (3, $1))"
}

# Whether there is a compiler, and it finds these headers.
compiles() {
    local include
    include=$("$python" -c 'import sysconfig; print(sysconfig.get_path("include"))')
    printf '#include <%s>\n' "$@" |
        "${CXX:-c++}" -E -x c++ -I "$include" -I /usr/include/suitesparse \
            -I "${SUITESPARSE_INCLUDE_DIR:-.}" - &>/dev/null
}

# scikit-sparse's build reads these two variables, and does not know of Homebrew.
use_homebrew() {
    local prefix
    remedy="xcode-select --install; brew install suite-sparse"
    prefix=$(brew --prefix suitesparse 2>/dev/null) || return 0
    for folder in "$prefix/include/suitesparse" "$prefix/include"; do
        if [[ -f $folder/cholmod.h && -z ${SUITESPARSE_INCLUDE_DIR:-} ]]; then
            echo "Using Homebrew's SuiteSparse in $prefix"
            export SUITESPARSE_INCLUDE_DIR=$folder SUITESPARSE_LIBRARY_DIR=$prefix/lib
        fi
    done
}

install_debian_packages() {
    local said
    [[ $(id -u) == 0 ]] && command -v apt-get >/dev/null || return 0
    echo "Installing Debian's ${debian_packages[*]}"
    said=$(
        exec 2>&1
        apt-get update -qq && DEBIAN_FRONTEND=noninteractive \
            apt-get install -qq --no-install-recommends "${debian_packages[@]}"
    ) || tail -n 5 <<<"$said" >&2
}

if ! python_is_at_least 11; then
    echo "error: $python is not Python 3.11 or later; name one with make PYTHON=..." >&2
    exit 1
fi

# The compiler comes before the pins, since one of them has no wheel from Python 3.14 on.
if command -v brew >/dev/null; then
    use_homebrew
fi
compiles Python.h cholmod.h || install_debian_packages
if python_is_at_least 14 && ! compiles Python.h; then
    echo "error: from Python 3.14 on, Snakemake's dependency immutables needs a compiler and" >&2
    echo "Python's headers. Either run: $remedy" >&2
    echo "or, with no .venv, name Python 3.11 to 3.13: make PYTHON=python3.13" >&2
    exit 1
fi

[[ $python == .venv/bin/python ]] || "$python" -m venv .venv
echo "Installing the pinned packages into .venv"
install --requirement envs/requirements.txt
install --no-deps --editable .

if ! compiles Python.h cholmod.h; then
    echo "No compiler, or no cholmod.h, was found; SUITESPARSE_INCLUDE_DIR can name its folder."
    echo "Going on with a slower factorisation. To get CHOLMOD, run: $remedy; make setup"
elif ! said=$(install --no-deps --requirement envs/requirements-cholmod.txt 2>&1); then
    tail -n 12 <<<"$said" >&2
    echo "scikit-sparse could not be built, as shown above. Going on with a slower factorisation."
fi
