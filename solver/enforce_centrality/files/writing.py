"""Tables, and a changed network in the format that it came in, at full precision."""

import gzip
import io
import re
from collections.abc import Iterable, Iterator, Sequence
from pathlib import Path
from typing import Any

import numpy as np
from scipy.io import mmwrite, savemat
from scipy.sparse import csr_array, save_npz

from ..arrays import major_indices
from ..errors import InputError
from ..network import Network
from ..to_graph import changed_graph
from .columns import Picked, cells, write_columns
from .guard import guard

EDGE_COLUMNS = ("source", "target", "weight")

_NEEDS_QUOTES = re.compile(r'[\s",;|]|^[#%/]')
_TEXT_SUFFIXES = {",": ".csv", "\t": ".tsv"}
_SHEET_ROWS = 1 << 20


def quoted(label: str) -> str:
    """A label as a cell that no delimiter, comment mark or spreadsheet changes."""
    label = guard(label)
    return '"' + label.replace('"', '""') + '"' if _NEEDS_QUOTES.search(label) else label


def table_lines(
    columns: Sequence[str], rows: Iterable[Iterable[Any]], delimiter: str = ","
) -> Iterator[str]:
    """A header and the rows, whose labels are already `quoted`."""
    yield delimiter.join(columns) + "\n"
    yield from (delimiter.join(map(str, row)) + "\n" for row in rows)


def write_network(folder: Path, network: Network, matrix: csr_array, labels: Sequence[str]) -> None:
    """Write the changed `matrix` as network.csv, and in the format that `network` came in."""
    rows, names = major_indices(matrix), cells(labels)
    touched = np.zeros(len(labels), dtype=bool)
    touched[rows] = touched[matrix.indices] = True
    alone = np.flatnonzero(~touched).astype(rows.dtype)
    ends = [Picked(names, np.concatenate((end, alone))) for end in (rows, matrix.indices)]
    weights = np.concatenate((matrix.data, np.zeros(alone.size)))
    with (folder / "network.csv").open("wb") as file:
        write_columns(file, {"source": ends[0], "target": ends[1], "weight": weights})
    if network.format is not None:
        _write_like(folder, network, matrix, labels)


def edge_rows(matrix: csr_array, labels: Sequence[str]) -> Iterator[tuple[str, str, float]]:
    """Every edge. A node with none gets a loop of weight 0, so that the list still names it."""
    edges = matrix.tocoo()
    for i, j, weight in zip(
        edges.row.tolist(), edges.col.tolist(), edges.data.tolist(), strict=True
    ):
        yield labels[i], labels[j], weight
    for node in np.setdiff1d(np.arange(len(labels)), np.concatenate(edges.coords)):
        yield labels[node], labels[node], 0.0


def _write_like(folder: Path, network: Network, matrix: csr_array, labels: Sequence[str]) -> None:
    """Write network.<suffix>, unless that would only repeat network.csv."""
    like = network.format
    suffix, packed = f".{like.kind}", ".gz" if like.gzipped else ""
    if like.kind == "text":
        own = like.suffix if like.suffix not in ("", ".csv") else ".txt"
        suffix = _TEXT_SUFFIXES.get(like.detail, ".semicolon.csv" if like.detail == ";" else own)
    if suffix + packed != ".csv":
        data = _encode(network, matrix, labels)
        (folder / f"network{suffix}{packed}").write_bytes(gzip.compress(data) if packed else data)


def _encode(network: Network, matrix: csr_array, labels: Sequence[str]) -> bytes:
    file, like = io.BytesIO(), network.format
    if like.kind == "text":
        rows: Iterable[Any] = edge_rows(matrix, [quoted(label) for label in labels])
        if like.detail == ";":
            rows = ((*ends, repr(weight).replace(".", ",")) for *ends, weight in rows)
        file.writelines(line.encode() for line in table_lines(EDGE_COLUMNS, rows, like.detail))
    elif like.kind == "xlsx":
        _write_workbook(file, list(edge_rows(matrix, labels)))
    elif like.kind == "mtx":
        symmetry = "general" if (matrix != matrix.T).nnz else "symmetric"
        mmwrite(file, matrix, symmetry=symmetry)
    elif like.kind == "mat":
        savemat(file, {like.detail: {"A": matrix} if like.detail == "Problem" else matrix})
    elif like.kind == "npz":
        save_npz(file, matrix)
    else:
        import networkx as nx

        nx.write_graphml(changed_graph(network, matrix), file)
    return file.getvalue()


def _write_workbook(file: io.BytesIO, rows: list[tuple[str, str, float]]) -> None:
    from openpyxl import Workbook
    from openpyxl.cell import WriteOnlyCell

    if len(rows) >= _SHEET_ROWS:
        raise InputError(f"the result's {len(rows):,} edges do not fit a sheet; give a CSV file")
    book = Workbook(write_only=True)
    sheet = book.create_sheet("network")
    sheet.append(EDGE_COLUMNS)
    for row in rows:
        # Stated types keep =1+1 a label, and keep the 17th digit of a weight.
        cells = [WriteOnlyCell(sheet, str(value)) for value in row]
        for cell, kind in zip(cells, "ssn", strict=True):
            cell.data_type = kind
        sheet.append(cells)
    book.save(file)
