"""The changed network as network.csv, and in the format that it came in, at full precision."""

import bz2
import gzip
import lzma
from collections.abc import Callable, Sequence
from functools import partial
from io import BytesIO
from pathlib import Path
from typing import Any, BinaryIO

from scipy.sparse import csr_array

from ..network.network import Format, Network
from ..support.progress import progress
from .columns import Picked, cells, write_lines
from .edges import ChangedNetwork
from .formats.edgelist import write_edgelist
from .formats.gexf import write_gexf
from .formats.gml import write_gml
from .formats.graphml import write_graphml
from .formats.market import write_market
from .formats.matlab import write_matlab
from .formats.nodelink import write_nodelink
from .formats.npz import write_npz
from .formats.pajek import write_pajek
from .formats.parquet import write_parquet
from .formats.sif import write_sif
from .formats.text import konect_banner, snap_banner
from .formats.xlsx import write_xlsx
from .tables.matrix import write_adjacency

_WRITERS: dict[str, tuple[str, Callable[[BinaryIO, ChangedNetwork], None]]] = {
    "edgelist": (".edgelist", write_edgelist),
    "gexf": (".gexf", write_gexf),
    "gml": (".gml", write_gml),
    "graphml": (".graphml", write_graphml),
    "mat": (".mat", write_matlab),
    "mtx": (".mtx", write_market),
    "nodelink": (".json", write_nodelink),
    "npz": (".npz", write_npz),
    "pajek": (".net", write_pajek),
    "parquet": (".parquet", write_parquet),
    "sif": (".sif", write_sif),
    "xlsx": (".xlsx", write_xlsx),
}
# The fastest levels: at the usual ones, compression takes longer than all the rest.
_PACKERS: dict[str, Callable[[Any], bytes]] = {
    ".gz": partial(gzip.compress, compresslevel=1),
    ".bz2": partial(bz2.compress, compresslevel=1),
    ".xz": partial(lzma.compress, preset=0),
}
_TEXT_SUFFIXES = {",": ".csv", "\t": ".tsv", ";": ".semicolon.csv"}
_VARIANTS = {"adjacency": ".matrix", "gephi": ".gephi"}


def write_network(folder: Path, network: Network, matrix: csr_array, labels: Sequence[str]) -> None:
    """Write the changed `matrix` as network.csv, and in the format that `network` came in."""
    like = network.format
    changed = ChangedNetwork(matrix, labels, like, network.directed)
    with (folder / "network.csv").open("wb") as file:
        _write_list(file, changed, "text", ",")
    if like is None or (name := f"network{_suffix(like)}{like.compression}") == "network.csv":
        return
    progress.info(f"writing {name}")
    with (folder / name).open("wb") as file:
        plain = BytesIO() if like.compression else file
        if like.kind in _WRITERS:
            _WRITERS[like.kind][1](plain, changed)
        elif like.kind == "adjacency":
            write_adjacency(plain, matrix, labels, like.detail)
        else:
            _write_list(plain, changed, like.kind, like.detail)
        if isinstance(plain, BytesIO):
            file.write(_PACKERS[like.compression](plain.getvalue()))


def _suffix(like: Format) -> str:
    if like.kind in _WRITERS:
        return _WRITERS[like.kind][0]
    own = like.suffix if like.suffix not in ("", ".csv") else ".txt"
    return _VARIANTS.get(like.kind, "") + _TEXT_SUFFIXES.get(like.detail, own)


def _write_list(file: BinaryIO, changed: ChangedNetwork, kind: str, mark: str) -> None:
    """A file that says its direction lists an undirected edge once, and any other both ways."""
    sources, targets, weights = changed.rows(once=kind != "text")
    head, end = mark.join(("source", "target", "weight")) + "\n", "\n"
    if kind == "gephi":
        head = mark.join(("Source", "Target", "Weight", "Type")) + "\n"
        end = f"{mark}{'Directed' if changed.is_directed else 'Undirected'}\n"
    elif kind == "konect":
        head = konect_banner(changed.is_directed)
    elif kind == "snap":
        head = f"{snap_banner(changed.is_directed)}# {head}"
    file.write(head.encode())
    names, decimal = cells(changed.labels), "," if mark == ";" else "."
    ends = Picked(names, sources), mark, Picked(names, targets), mark
    write_lines(file, *ends, weights, end, decimal=decimal)
