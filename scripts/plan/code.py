"""The source files that a module can run, derived from its imports, and a hash of their content."""

import ast
import hashlib
import sys
from collections.abc import Iterator
from contextlib import contextmanager
from functools import cache
from importlib.machinery import PathFinder
from importlib.util import module_from_spec
from pathlib import Path
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from grimp import ImportGraph

ROOT = Path(__file__).resolve().parents[2]
IMPORT_ROOTS = (ROOT, ROOT / "solver")
_LIBRARY = "enforce_centrality"
_Corrections = dict[str, tuple[str, ...]]

# These two tables correct the library's import statements, from the module on the left to those on
# the right. The tests of the workflow check each job that they run for modules that its hash lacks.

# Late imports that a solve never reaches, since it saves and shows no result and is given no frame.
# To follow them would solve every cell again after an edit to a writer, the page or a reader.
_LEFT_OUT: _Corrections = {
    "results.tables": ("results.saving", "results.page"),
    "files.tables.frames": ("files.tables.dataframe",),
}
# A job that reads files loads their formats by name, and may pass a table on as a frame.
_ADDED: _Corrections = {"files.reading": ("files.formats.*", "files.tables.dataframe")}


def code(*parts: str) -> str:
    """A hash of modules with all that they import, and of files or folders (a part with a "/").

    As a rule's parameter it re-runs the rule when that content changes, whatever the files' dates.
    """
    files: set[Path] = set()
    for part in parts:
        found = _data_files(ROOT / part) if "/" in part else closure(part)
        if not found:
            raise FileNotFoundError(f"{part} is neither a module nor a file of this project")
        files |= found
    listing = "".join(f"{path.relative_to(ROOT)} {digest(path)}\n" for path in sorted(files))
    return hashlib.sha256(listing.encode()).hexdigest()[:16]


@cache
def digest(path: Path) -> str:
    """The SHA-256 of a file, as it was when this process first asked."""
    with path.open("rb") as content:
        return hashlib.file_digest(content, "sha256").hexdigest()


def closure(module: str) -> set[Path]:
    """This project's files that `python -m module` can import, late imports included."""
    return {path for name in _reached(module) if (path := _source(name))}


def packages(module: str) -> set[str]:
    """The top-level packages, ours and others', that the files of a module's closure import."""
    return {name.partition(".")[0] for name in _reached(module)}


def _reached(module: str) -> set[str]:
    started = {module, f"{module}.__main__"} & _graph().modules
    return started.union(*map(_graph().find_upstream_modules, started))


@cache
def _graph() -> "ImportGraph":
    """Which module may load which, in the library and the scripts."""
    # Imported late, since jobs load this module for ROOT.
    import grimp

    for source in (*ROOT.glob("scripts/[!.]*/**/*.py"), *ROOT.glob(f"solver/{_LIBRARY}/**/*.py")):
        # grimp passes over such a folder, so an edit there would leave old results standing.
        if not (source.with_name("__init__.py").exists() or source.parent.name.startswith(".")):
            sys.exit(f"error: {source.parent} needs an __init__.py, so that its code is tracked")
    with _library_of_this_checkout():
        graph = grimp.build_graph(
            _LIBRARY,
            "scripts",
            include_external_packages=True,
            exclude_type_checking_imports=True,
            cache_dir=None,
        )
    # The library's root loads each public name on first use, and tells type checkers from where.
    homes = _imported_names(_LIBRARY)
    for user in graph.find_modules_that_directly_import(_LIBRARY):
        for name in _imported_names(user).keys() & homes.keys():
            if _source(home := f"{_LIBRARY}.{homes[name]}"):
                graph.add_import(importer=user, imported=home)
    for importer, imported in _imports(graph, _LEFT_OUT):
        graph.remove_import(importer=importer, imported=imported)
    for importer, imported in _imports(graph, _ADDED):
        graph.add_import(importer=importer, imported=imported)
    # Python runs a package's __init__.py before any of its modules.
    for module in graph.modules:
        if "." in module:
            graph.add_import(importer=module, imported=module.rpartition(".")[0])
    return graph


def _imports(graph: "ImportGraph", table: _Corrections) -> list[tuple[str, str]]:
    """A table of corrections, as pairs of full names."""
    return [
        (f"{_LIBRARY}.{importer}", imported)
        for importer, patterns in table.items()
        for pattern in patterns
        for imported in graph.find_matching_modules(f"{_LIBRARY}.{pattern}")
    ]


@contextmanager
def _library_of_this_checkout() -> Iterator[None]:
    """Let grimp find the library that the jobs will run, whichever is installed or loaded."""
    loaded = sys.modules.get(_LIBRARY)
    spec = PathFinder.find_spec(_LIBRARY, list(map(str, IMPORT_ROOTS)))
    assert spec
    sys.modules[_LIBRARY] = module_from_spec(spec)
    try:
        yield
    finally:
        del sys.modules[_LIBRARY]
        if loaded:
            sys.modules[_LIBRARY] = loaded


def _imported_names(module: str) -> dict[str, str | None]:
    """Each name in a module's `from` imports, with its origin as written. grimp keeps no names."""
    path = _source(module)
    assert path
    nodes = ast.walk(ast.parse(path.read_bytes()))
    imports = [node for node in nodes if isinstance(node, ast.ImportFrom)]
    return {alias.name: node.module for node in imports for alias in node.names}


def _data_files(path: Path) -> set[Path]:
    found = path.rglob("[!.]*") if path.is_dir() else [path]
    return {file for file in found if file.is_file() and "__pycache__" not in file.parts}


@cache
def _source(module: str) -> Path | None:
    stem = module.replace(".", "/")
    options = (root / f"{stem}{end}" for root in IMPORT_ROOTS for end in ("/__init__.py", ".py"))
    return next((path for path in options if path.is_file()), None)
