"""Writing a changed network at full precision, as network.csv and in the format of its input."""

from collections.abc import Sequence
from dataclasses import replace
from io import BytesIO
from pathlib import Path
from typing import BinaryIO

from scipy.sparse import csr_array
from xopen import xopen

from ..network.network import Format, Network
from ..support.messages import Message
from ..support.progress import progress
from ..support.wording import first_few
from . import formats
from .columns import Picked, cells, write_lines
from .edges import ChangedNetwork
from .tables.matrix import write_adjacency

# These are the fastest levels. At the usual ones, compressing takes longer than all the rest.
_LEVELS = {".gz": 1, ".bz2": 1, ".xz": 0}
_TEXT_SUFFIXES = {",": ".csv", "\t": ".tsv", ";": ".semicolon.csv"}
# The kinds of delimited text, with what marks them in the file's name.
_TEXT_KINDS = {"text": "", "konect": "", "snap": "", "adjacency": ".matrix", "gephi": ".gephi"}
_SUFFIXES = {"nodelink": ".json", "pajek": ".net"}
_LOST_SHOWN = 4


def write_network(
    folder: Path,
    network: Network,
    matrix: csr_array,
    labels: Sequence[str],
    drop_removed: bool = False,
) -> list[str]:
    """Write the changed `matrix` as network.csv, and in the format that `network` was read from.

    A graph file keeps an edge whose weight fell to 0, unless `drop_removed` is set. Returns a
    sentence for the user on each thing that the written file could not keep.
    """
    if drop_removed and not matrix.data.all():
        matrix = matrix.copy()
        matrix.eliminate_zeros()
    input_format = network.format
    changed = ChangedNetwork(matrix, labels, network.directed, drop_removed)
    with (folder / "network.csv").open("wb") as file:
        _write_list(file, changed, "text", ",")
    if input_format is None:
        return []
    changed = replace(changed, listed=input_format.listed, detail=input_format.detail)
    if (name := network_file(network)) != "network.csv":
        progress.info(f"writing {name}")
        _write_as(input_format, folder / name, changed)
    if lost := first_few(input_format.lost, _LOST_SHOWN, Message):
        changed.notes.insert(0, f"{name} lacks these parts of the input: " + lost)
    return changed.notes


def _write_as(input_format: Format, path: Path, changed: ChangedNetwork) -> None:
    kind, level = input_format.kind, _LEVELS.get(input_format.compression)
    # Some writers seek, which a compressed file cannot.
    with path.open("wb") if level is None else BytesIO() as file:
        if kind not in _TEXT_KINDS:
            formats.module(kind).write(file, changed)
        elif kind == "adjacency":
            write_adjacency(file, changed.matrix, changed.labels, changed.detail)
        else:
            _write_list(file, changed, kind, changed.detail)
        if isinstance(file, BytesIO):
            with xopen(path, "wb", compresslevel=level, threads=0) as packed:
                packed.write(file.getvalue())


def network_file(network: Network) -> str:
    """Return the name of the file that holds the changed network in the format of its input."""
    if network.format is None:
        return "network.csv"
    kind, suffix = network.format.kind, network.format.suffix
    if kind in _TEXT_KINDS:
        own = ".txt" if suffix in ("", ".csv") else suffix
        suffix = _TEXT_KINDS[kind] + _TEXT_SUFFIXES.get(network.format.detail, own)
    elif suffix not in (".cyjs", ".paj", ".jl", ".ndjson"):
        suffix = _SUFFIXES.get(kind, f".{kind}")
    return f"network{suffix}{network.format.compression}"


def _write_list(file: BinaryIO, changed: ChangedNetwork, kind: str, mark: str) -> None:
    """Write a list of edges of this `kind`, with the delimiter `mark`.

    An undirected edge is listed once if the file can state its direction, and otherwise both ways.
    """
    sources, targets, weights = changed.rows(once=kind != "text")
    head, end = mark.join(("source", "target", "weight")) + "\n", "\n"
    way = "Directed" if changed.is_directed else "Undirected"
    if kind == "gephi":
        head, end = mark.join(("Source", "Target", "Weight", "Type")) + "\n", f"{mark}{way}\n"
    elif kind == "konect":
        head = f"% {'asym' if changed.is_directed else 'sym'} posweighted\n"
    elif kind == "snap":
        head = f"# {way} graph\n# {head}"
    file.write(head.encode())
    names, decimal = cells(changed.labels, mark), "," if mark == ";" else "."
    ends = Picked(names, sources), mark, Picked(names, targets), mark
    write_lines(file, *ends, weights, end, decimal=decimal)
