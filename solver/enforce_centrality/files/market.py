"""Matrix Market files."""

import io
import re

from scipy.io import mmread
from scipy.sparse import coo_array

from ..errors import InputError
from .limits import check_matrix
from .source import Source, parsing

_BANNER = re.compile(
    r"\s*%+ *matrixmarket\s+matrix\s+(coordinate|array)\s+(\w+)\s+([\w-]+).*", re.IGNORECASE
)
_NUMBER = r"(?i:[-+]?(?:(?:\d+\.?\d*|\.\d+)(?:e[-+]?\d+)?|nan|inf))"
_SIZE = re.compile(r"\s*(\d+)[ \t]+(\d+)(?:[ \t]+(\d+))?[ \t]*(?:\n|$)")


def read_market(source: Source) -> tuple[coo_array, bool]:
    """The entries as listed, and whether the file says that they go both ways."""
    text = source.text("latin-1")
    if not (banner := _BANNER.match(text)):
        raise InputError(
            "line 1 is not a banner like %%MatrixMarket matrix coordinate real general"
        )
    layout, field, symmetry = (word.lower() for word in banner.groups())
    if field not in ("real", "double", "integer", "pattern"):
        raise InputError(f"it holds {field} numbers, which cannot be weights")
    if symmetry not in ("general", "symmetric"):
        raise InputError(f"it is {symmetry}, which a matrix of weights cannot be")
    # Comments are emptied, and not removed, so that lines keep their numbers.
    body = re.sub(r"%.*", "", text)
    size = _SIZE.match(body)
    if not size or (size[3] is None) != (layout == "array"):
        raise InputError("the banner is not followed by the numbers of rows, columns and entries")
    shape = int(size[1]), int(size[2])
    check_matrix(shape, int(size[3] or shape[0] * shape[1]))
    if layout == "coordinate":
        _check_entries(body, size, "" if field == "pattern" else r"[ \t]+" + _NUMBER)
    # As "general", a symmetric file that lists both triangles is not doubled.
    kinds = (
        "pattern" if field == "pattern" else "real",
        symmetry if layout == "array" else "general",
    )
    clean = f"%%MatrixMarket matrix {layout} {' '.join(kinds)}{body}\n"
    with parsing("Matrix Market"):
        return coo_array(mmread(io.BytesIO(clean.encode()))), symmetry == "symmetric"


def _check_entries(body: str, size: re.Match[str], value: str) -> None:
    """SciPy's parser would read 1,5 as 1, and pass over a column too many."""
    entry = rf"[ \t]*\d+[ \t]+\d+{value}[ \t]*$"
    found = sum(1 for _ in re.compile(r"^[ \t]*\S", re.MULTILINE).finditer(body, size.end()))
    if found < int(size[3]):
        raise InputError(f"it is truncated: it declares {size[3]} entries and has {found}")
    if bad := re.compile(rf"^(?!{entry})[ \t]*\S.*", re.MULTILINE).search(body, size.end()):
        line = body.count("\n", 0, bad.start()) + 1
        raise InputError(f"line {line}: {bad[0][:80]!r} is not an entry of this matrix")
