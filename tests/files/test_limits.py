"""Files that are too long or too deep are refused, and damaged ones never give a traceback."""

import bz2
import contextlib
import gzip
import io
import lzma
import random
import re
import zipfile

import openpyxl
import pandas as pd
import pytest
from scipy.io import savemat

from enforce_centrality import InputError, read_network
from enforce_centrality.files import source
from enforce_centrality.files.writing import write_network

STARTS = ["", "a,b\n", '{"a": "', "<graphml>", "graph [ a ", "*Vertices 1\n", "%%MatrixMarket "]
PIECES = [
    *(bytes([byte]) for byte in b"\n\r\t ,;\"'#%*[]{}<>&/\\-.:019e\0\xff"),
    *(b"", b"nan", b"1e999", b"9" * 30, b"null", b"[]", b"{}", b"source", b"weight", b"</node>"),
    *("²".encode(), "\u00a0".encode(), "\u2028".encode(), b"*Edges\n", b"*Matrix\n", b"\x0c"),
]
OPTIONS = [{}] * 6 + [
    {"matrix": True},
    {"header": True},
    {"header": False},
    {"weight": None},
    {"weight": "value"},
    {"weight": 3},
    {"columns": [2, 1]},
    {"undirected": True},
    {"comments": False},
    {"delimiter": ";"},
    {"simple": True},
    {"undirected": True, "combine": "mean"},
    {"where": "weight=2"},
]


@pytest.fixture
def short_lines(monkeypatch):
    monkeypatch.setattr(source, "MAX_LINE", 5000)
    monkeypatch.setattr(source, "MAX_DOCUMENT_LINE", 50_000)
    monkeypatch.setattr(source, "_CHUNK", 1000)


@pytest.mark.parametrize("pack", [bytes, gzip.compress, bz2.compress, lzma.compress])
@pytest.mark.parametrize("start", STARTS)
def test_a_long_line_is_refused_before_the_rest_is_read(read, short_lines, start, pack):
    cut_short = pack(start.encode() + b"a" * 100_000)[:-4]
    with pytest.raises(InputError, match=f"line {start.count(chr(10)) + 1} is longer than"):
        read(cut_short)


def test_so_is_a_long_run_of_blank_lines(read, short_lines):
    with pytest.raises(InputError, match="blank space beyond the limit"):
        read("a,b" + "\n" * 10_000)


def test_a_document_may_be_one_long_line_of_short_elements(read, short_lines):
    def document(count):
        return '{"links": [' + ",".join(['{"source": 1, "target": 1}'] * count) + "]}"

    assert read(document(1000)) == {("1", "1"): 1000}
    with pytest.raises(InputError, match="longer than"):
        read(document(3000))


@pytest.mark.parametrize("depth", [101, 100_000])
@pytest.mark.parametrize(
    ("start", "opening", "closing", "end"),
    [
        ("<graphml>", "<a>", "</a>", "</graphml>"),
        ("<gexf>", "<a>", "</a>", "</gexf>"),
        ("graph [", " a [", "]", "]"),
        ('{"links": ', "[", "]", "}"),
        ("a b {'x': ", "[", "]", "}"),
    ],
)
def test_deep_nesting_is_refused(read, depth, start, opening, closing, end):
    with pytest.raises(InputError, match="nested deeper than the limit of 100"):
        read(start + opening * depth + closing * depth + end)


@pytest.mark.parametrize("root", ["graphml", "gexf"])
@pytest.mark.parametrize("entity", ['"&a;&a;"', 'SYSTEM "other.xml"'])
def test_entities_that_could_expand_are_refused(read, root, entity):
    with pytest.raises(InputError, match="entity 'b'"):
        read(f'<!DOCTYPE {root} [<!ENTITY a "x"><!ENTITY b {entity}>]><{root}>&b;</{root}>')


def test_a_workbook_is_held_to_the_same_limits(read):
    openpyxl.Workbook().save(file := io.BytesIO())
    with zipfile.ZipFile(file, "a") as archive:
        archive.writestr("xl/sharedStrings.xml", "<a>" * 200)
    with pytest.raises(InputError, match="nested deeper"):
        read(file.getvalue(), "a.xlsx")


@pytest.mark.parametrize("compressed", [False, True])
def test_so_is_a_mat_file(read, compressed):
    nested = {"x": 1}
    for _ in range(101):
        nested = {"x": nested}
    savemat(
        file := io.BytesIO(), {"A": [[0, 1], [1, 0]], "more": nested}, do_compression=compressed
    )
    with pytest.raises(InputError, match="nested deeper"):
        read(file.getvalue(), "a.mat")


def damaged(data, choose):
    for _ in range(choose.randint(1, 3)):
        cuts = [found.start() for found in re.finditer(rb"\b|\W", data)] or [0]
        start, other = sorted(choose.choices(cuts, k=2))
        end = min((cut for cut in cuts if cut > start), default=start)
        data = choose.choice(
            [
                data[:start] + choose.choice(PIECES) + data[end:],
                data[:start] + choose.choice(PIECES) + data[start:],
                data[:start] + data[other:],
                data[:other] + data[start:],
                data[:other],
            ]
        )
    return data


@pytest.mark.parametrize("seed", range(2))
def test_a_damaged_file_gives_a_network_or_an_input_error(inputs, tmp_path, seed):
    choose, readable = random.Random(seed), 0
    paths = sorted([*inputs.iterdir(), *inputs.with_name("exports").iterdir()])
    samples = {path.name: path.read_bytes() for path in paths}
    samples["a.parquet"] = pd.read_csv(inputs / "plain.csv").to_parquet()
    for name, data in samples.items():
        for _ in range(8):
            (tmp_path / name).write_bytes(damaged(data, choose))
            with contextlib.suppress(InputError):
                network = read_network(tmp_path / name, **choose.choice(OPTIONS))
                assert len(set(network.labels)) == network.size
                assert (network.matrix.data > 0).all()
                write_network(tmp_path, network, (network.matrix / 2).T.tocsr(), network.labels)
                readable += 1
    assert readable > len(samples)
