"""A matrix of the collection, from the mirror, the cache or the collection's host."""

from pathlib import Path
from typing import Any

from enforce_centrality.errors import InputError

from ..download.collection import Problem, fingerprint, locate, read_problem
from ..download.transfer import BadTransfer, download
from ..launch.job import run
from ..storage.atomic import atomic
from ..storage.store import save_matrix


def main(source: dict[str, Any], places: dict[str, Any], output: Path) -> None:
    """Store the matrix that the manifest's entry `source` describes."""
    problem = fetch(source, **places)
    matrix = problem.matrix
    print(f"{matrix.shape[0]} nodes, {matrix.nnz} entries, fingerprint {fingerprint(matrix)}")
    save_matrix(output, matrix, coordinates=problem.coordinates)


def fetch(
    source: dict[str, Any], cache: str, download: dict[str, Any], mirror: str | None = None
) -> Problem:
    """With a mirror nothing is downloaded. A damaged file in the cache is downloaded afresh."""
    file = f"{source['collection']}.mat"
    cached = Path(cache, file)
    if mirror and Path(mirror, file).is_file():
        return _read(Path(mirror, file), source)
    if cached.is_file():
        try:
            return _read(cached, source)
        except InputError as error:
            print(error, flush=True)
    if mirror:
        raise InputError(f"the mirror has no file {Path(mirror, file)}")
    return _download(source, cached, **download)


def _read(path: Path, source: dict[str, Any]) -> Problem:
    try:
        return read_problem(path, source)
    except (BadTransfer, InputError) as error:
        raise InputError(f"{path}: {error}") from None


def _download(
    source: dict[str, Any], cached: Path, collection: str, timeout: float, attempts: int
) -> Problem:
    url = source.get("url") or locate(source["collection"], collection, timeout, attempts)
    try:
        with atomic(cached) as scratch:
            return download(url, scratch, lambda got: read_problem(got, source), timeout, attempts)
    except InputError as error:
        raise InputError(f"{url}: {error}") from None


if __name__ == "__main__":
    run(main)
