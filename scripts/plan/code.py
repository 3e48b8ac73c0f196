"""The source files that a module can run, derived from its imports, and a hash of their content."""

import ast
import hashlib
from collections.abc import Iterator
from functools import cache
from pathlib import Path

ROOT = Path(__file__).resolve().parents[2]
IMPORT_ROOTS = (ROOT, ROOT / "solver")
# No import statement shows that the module on the left may load any module of the package on the
# right. The tests of the workflow check each job that they run for modules that its hash lacks.
_LOADED_BY_NAME = {"enforce_centrality.files.reading": "enforce_centrality.files.formats"}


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


def digest(path: Path) -> str:
    """The SHA-256 of a file."""
    with path.open("rb") as content:
        return hashlib.file_digest(content, "sha256").hexdigest()


def closure(module: str) -> set[Path]:
    """This project's files that `python -m module` can import, late imports included."""
    return {path for name in _reached(module) if (path := _source(name))}


def packages(module: str) -> set[str]:
    """The top-level packages, ours and others', that the files of a module's closure import."""
    return {name.partition(".")[0] for name in _reached(module)}


def _reached(module: str) -> set[str]:
    names: set[str] = set()
    waiting = [module, f"{module}.__main__"] if _source(module) else []
    while waiting:
        name = waiting.pop()
        if name not in names:
            names.add(name)
            waiting += [name.rpartition(".")[0], *_imports(name)]
    return names


def _data_files(path: Path) -> set[Path]:
    found = path.rglob("[!.]*") if path.is_dir() else [path]
    return {file for file in found if file.is_file() and "__pycache__" not in file.parts}


@cache
def _source(module: str) -> Path | None:
    stem = module.replace(".", "/")
    options = (root / f"{stem}{end}" for root in IMPORT_ROOTS for end in ("/__init__.py", ".py"))
    return next((path for path in options if module and path.is_file()), None)


def _imports(module: str) -> Iterator[str]:
    """Names that may be modules which this one loads."""
    if (package := _LOADED_BY_NAME.get(module)) and (init := _source(package)):
        yield from (f"{package}.{path.stem}" for path in init.parent.glob("[!_]*.py"))
    for origin, name, for_types in _statements(module):
        if not for_types:
            yield from (origin, f"{origin}.{name}")
            # A lazy package tells type checkers where each of its names lives.
            yield from (
                home for home, offered, lazy in _statements(origin) if lazy and offered == name
            )


@cache
def _statements(module: str) -> list[tuple[str, str, bool]]:
    """Each import's module and name, and whether it stands under `if TYPE_CHECKING`."""
    path = _source(module)
    if path is None:
        return []
    package = module.split(".") if path.stem == "__init__" else module.split(".")[:-1]
    nodes = list(ast.walk(ast.parse(path.read_bytes(), path)))
    for_types = {
        statement
        for node in nodes
        if isinstance(node, ast.If) and ast.unparse(node.test).endswith("TYPE_CHECKING")
        for statement in node.body
    }
    found = []
    for node in nodes:
        if isinstance(node, ast.Import):
            found += [(alias.name, "", node in for_types) for alias in node.names]
        elif isinstance(node, ast.ImportFrom):
            base = package[: len(package) + 1 - node.level] if node.level else []
            origin = ".".join(filter(None, [*base, node.module]))
            found += [(origin, alias.name, node in for_types) for alias in node.names]
    return found
