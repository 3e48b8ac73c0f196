"""Writing a changed network at full precision, as network.csv and in the format of its input."""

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
# These are the fastest levels. At the usual ones, compressing takes longer than all the rest.
_COMPRESSORS: dict[str, Callable[[Any], bytes]] = {
    ".gz": partial(gzip.compress, compresslevel=1),
    ".bz2": partial(bz2.compress, compresslevel=1),
    ".xz": partial(lzma.compress, preset=0),
}
_TEXT_SUFFIXES = {",": ".csv", "\t": ".tsv", ";": ".semicolon.csv"}
_LOST_SHOWN = 4
_VARIANTS = {"adjacency": ".matrix", "gephi": ".gephi"}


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
    changed = ChangedNetwork(matrix, labels, input_format, network.directed, drop_removed)
    with (folder / "network.csv").open("wb") as file:
        _write_list(file, changed, "text", ",")
    if input_format is None:
        return []
    if (name := f"network{_suffix(input_format)}{input_format.compression}") != "network.csv":
        progress.info(f"writing {name}")
        with (folder / name).open("wb") as file:
            plain = BytesIO() if input_format.compression else file
            if input_format.kind in _WRITERS:
                _WRITERS[input_format.kind][1](plain, changed)
            elif input_format.kind == "adjacency":
                write_adjacency(plain, matrix, labels, input_format.detail)
            else:
                _write_list(plain, changed, input_format.kind, input_format.detail)
            if isinstance(plain, BytesIO):
                file.write(_COMPRESSORS[input_format.compression](plain.getvalue()))
    if not input_format.lost:
        return changed.notes
    lost = ", ".join(input_format.lost[:_LOST_SHOWN])
    more = (
        f" and {len(input_format.lost) - _LOST_SHOWN} more"
        if len(input_format.lost) > _LOST_SHOWN
        else ""
    )
    return [f"{name} lacks these parts of the input: {lost}{more}", *changed.notes]


def _suffix(input_format: Format) -> str:
    if input_format.kind in _WRITERS:
        return (
            input_format.suffix
            if input_format.suffix in (".cyjs", ".paj")
            else _WRITERS[input_format.kind][0]
        )
    own = input_format.suffix if input_format.suffix not in ("", ".csv") else ".txt"
    return _VARIANTS.get(input_format.kind, "") + _TEXT_SUFFIXES.get(input_format.detail, own)


def _write_list(file: BinaryIO, changed: ChangedNetwork, kind: str, mark: str) -> None:
    """Write a list of edges of this `kind`, with the delimiter `mark`.

    An undirected edge is listed once if the file can state its direction, and otherwise both ways.
    """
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
