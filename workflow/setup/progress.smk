# Which cells of an unfinished run are done.

from pathlib import Path


def first_gap(cell):
    """The first file on the way to this cell that is absent or older than its input, if any."""
    previous = 0
    for path in (cell.path(pattern) for pattern in (MATRIX, BASELINE, TARGET, DELTA, CELL)):
        if not Path(path).is_file() or Path(path).stat().st_mtime < previous:
            return path
        previous = Path(path).stat().st_mtime
    return None


def stock(wildcards):
    """The finished cells' files with their dates, and the other cells with the log to read."""
    finished, missing = {}, []
    for cell in CELLS:
        if gap := first_gap(cell):
            missing.append(cell._asdict() | {"log": log_of(gap)})
        else:
            finished[cell.path(CELL)] = Path(cell.path(CELL)).stat().st_mtime
    return {"finished": finished, "missing": missing}
