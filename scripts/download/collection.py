"""The SuiteSparse Matrix Collection: its index, its .mat files and their fingerprints."""

import hashlib
import io
import sys
from importlib import import_module
from pathlib import Path
from tempfile import TemporaryDirectory
from types import ModuleType
from typing import Any, NamedTuple
from unittest.mock import patch

import numpy as np
import requests
from scipy.sparse import csr_array

from enforce_centrality.errors import InputError
from enforce_centrality.files.formats.mat import variables
from enforce_centrality.network.network import as_network
from enforce_centrality.support.arrays import Vector

from .transfer import BadTransfer, download, index_url


class Problem(NamedTuple):
    """What the workflow uses of the struct in a collection's file."""

    name: str
    matrix: Any
    coordinates: Vector | None


def fingerprint(matrix: csr_array) -> str:
    """A hash of the entries of a canonical matrix, the same however its file was saved."""
    digest = hashlib.sha256()
    for part, kind in ((matrix.indptr, "<i8"), (matrix.indices, "<i8"), (matrix.data, "<f8")):
        digest.update(np.ascontiguousarray(part, dtype=kind).data)
    return digest.hexdigest()[:32]


def read_problem(path: Path, source: dict[str, Any]) -> Problem:
    """The network in a .mat file, if it is the one that the manifest's entry `source` describes."""
    try:
        problem = _parse(path)
    # A damaged file can raise nearly anything in the parsers.
    except Exception:
        raise BadTransfer("it is not a whole MAT file with a struct Problem") from None
    wanted = source["collection"]
    if "fingerprint" not in source and problem.name not in (wanted, wanted.split("/")[1]):
        raise InputError(f"it holds {problem.name}, not {wanted}")
    matrix = as_network(problem.matrix).matrix
    found = fingerprint(matrix)
    if found != source.get("fingerprint", found):
        raise InputError(
            f"it is not {wanted}: the fingerprint is {found}, not {source['fingerprint']}"
        )
    return problem._replace(matrix=matrix)


def locate(name: str, collection: str, timeout: float, attempts: int) -> str:
    """The address of the matrix Group/name, from the collection's index."""
    root = collection.rstrip("/")
    with TemporaryDirectory() as folder:
        search = download(
            index_url(root),
            Path(folder, "index.csv"),
            lambda index: _ssgetpy(root, index).search,
            timeout,
            attempts,
        )
    group, short = name.split("/")
    # The search is by substring, and a limit of −1 lifts its cut at ten matches.
    matches = {f"{found.group}/{found.name}": found for found in search(name=short, limit=-1)}
    if name not in matches:
        namesakes = [key for key, found in matches.items() if found.name.lower() == short.lower()]
        hint = f"; did you mean {namesakes[0]}?" if namesakes else ""
        raise InputError(f"the collection has no matrix {short} in the group {group}{hint}")
    return str(matches[name].url("MAT"))


def _ssgetpy(root: str, index: Path) -> ModuleType:
    """Import ssgetpy on an index that is already here.

    Left alone, its import fetches the index with no time-out or status check, into the home folder.
    """
    config = ModuleType("ssgetpy.config")
    vars(config).update(
        SS_ROOT_URL=root,
        SS_INDEX_URL="",
        SS_DIR=index.parent,
        SS_DB=":memory:",
        SS_TABLE="MATRICES",
    )
    for loaded in [name for name in sys.modules if name.split(".")[0] == "ssgetpy"]:
        del sys.modules[loaded]
    sys.modules[config.__name__] = config
    response = requests.Response()
    response.raw = io.BytesIO(index.read_bytes())
    try:
        with patch("requests.get", return_value=response):
            module = import_module("ssgetpy")
        # The first line of the index counts its rows.
        if len(module.search(limit=-1)) >= int(index.read_bytes().split()[0]):
            return module
    except (ValueError, IndexError, StopIteration):
        pass
    raise BadTransfer("it is not the collection's whole index")


def _parse(path: Path) -> Problem:
    problem = variables(path.read_bytes())["Problem"]
    return Problem(str(problem.get("name")), problem["A"], problem.get("aux", {}).get("coord"))
