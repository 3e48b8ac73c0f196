"""Which format a file has: by its content, or else by its name."""

import io
import re
import zipfile

from ..errors import InputError
from .encoding import unicode_form
from .limits import check_bytes

_START = 1 << 16
_ZIP, _HDF5 = b"PK\x03\x04", b"\x89HDF"
_REMARKS = r"(?:\s*+[#%].*+)*+\s*+"
_PROLOGUE = r"(?s:\s*+(?:<\?.*?\?>|<!--.*?-->))*+\s*+"
_BY_CONTENT = {
    "mtx": r"\s*+%+ *matrixmarket",
    "gexf": _PROLOGUE + r"(?:<!doctype +|<(?:\w+:)?)gexf",
    "graphml": r"\s*+(?:<\?xml|<!--|<!doctype +graphml|<graphml)",
    "nodelink": r'\s*+(?:\[\s*+)?\{\s*+"[^"]*"\s*:',
    "gml": rf'(?:{_REMARKS}(?!graph\b)\w++[ \t]++(?:"[^"]*"|[\d.]++))*+{_REMARKS}graph\s*+\[',
    "pajek": _REMARKS + r"\*(?:vertices[ \t]+\d|network\b)",
    "edgelist": _REMARKS + r"[^{\n]++(?<=[ \t,;|])\{(?:'[^']*+': |\} *\r?(?:\n|$))",
    "sif": r"(?:\S++[ \t]p[pd][ \t](?![-+.\d]+\s).++(?:\n|$)){2}",
}
_NOT_READ = {
    "a web page, and not the data": _PROLOGUE + r"<(?:!doctype )?html",
    "a DOT file; save it as GraphML or CSV": r"\s*+(?:strict )?(?:di)?graph\b[^,\n]*\{",
    "a GDF file; save it as GEXF or CSV": r"nodedef>",
    "a DL or VNA file; save it as Pajek or CSV": r"dl\s+(?:n\w? *=|format *=)|\*node data",
    "a DIMACS file; save it as a list of edges": r"(?:c\b.*+\n)*+p [a-z]+ \d+ \d+\s+[aecn] ",
    "an adjacency list of networkx; save it with write_edgelist": r"#.*\n# GMT .*\n# ",
}
_BY_SUFFIX = {
    **{f".{kind}": kind for kind in ("xlsx", "npz", "mat", "mtx", "graphml", "gexf", "gml", "sif")},
    ".parquet": "parquet",
}
_ELEMENT_MARKS = {"graphml": b"<", "gexf": b"<", "nodelink": b"}", "gml": b"]"}


def kind_of(data: bytes, suffix: str) -> str:
    """The name of the format's module, or "text" for a table."""
    if data.startswith(_ZIP):
        return _archive_kind(data)
    if data.startswith(b"\xd0\xcf\x11\xe0"):
        raise InputError("it is an old or encrypted Excel file; save it as xlsx or CSV")
    if data[257:263] in (b"ustar\0", b"ustar ") and b"\0" in data[:257]:
        raise InputError("it is a tar archive; unpack it, and give the file with the edges")
    if re.match(rb"MATLAB \d\.\d MAT-file", data):
        return "mat"
    if data.startswith(b"PAR1\x15"):
        return "parquet"
    if suffix in (".lgl", ".adjlist"):
        raise InputError("it lists each node's neighbours; save it as a list of edges")
    start = data[:_START].decode(unicode_form(data), "replace")
    for what, pattern in _NOT_READ.items():
        if re.match(pattern, start, re.IGNORECASE):
            raise InputError(f"it is {what}")
    found = (kind for kind, form in _BY_CONTENT.items() if re.match(form, start, re.IGNORECASE))
    return next(found, _BY_SUFFIX.get(suffix, "text"))


def element_mark(start: bytes, suffix: str) -> bytes | None:
    """What a `LineGauge` needs for the file that starts so, or None if it has no lines."""
    is_matlab = start.startswith(b"MATLAB") or suffix == ".mat" or _HDF5 in start[:516]
    if start.startswith((_ZIP, b"PAR1\x15")) or (is_matlab and b"\0" in start):
        return None
    return _ELEMENT_MARKS.get(kind_of(start, suffix), b"")


def _archive_kind(data: bytes) -> str:
    with zipfile.ZipFile(io.BytesIO(data)) as archive:
        check_bytes(sum(member.file_size for member in archive.infolist()))
        names = archive.namelist()
    if all(name.endswith(".npy") for name in names):
        return "npz"
    if "xl/workbook.xml" in names:
        return "xlsx"
    raise InputError("it is a zip archive, but not an xlsx or npz file; unpack it")
