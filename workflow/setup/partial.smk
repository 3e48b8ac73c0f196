# Which cells of an unfinished run are done.

from pathlib import Path

from scripts.plan.finished import first_gap


def finished_and_missing(wildcards):
    """The finished cells' files with their dates, and the other cells with the log to read."""
    finished, missing = {}, []
    for cell in CELLS:
        steps = [[MATRIX], [BASELINE], [TARGET], [CELL, DELTA]]
        jobs = [[on_disk(cell.path(pattern)) for pattern in step] for step in steps]
        if gap := first_gap(jobs):
            step = next(step for step, outputs in zip(steps, jobs) if gap in outputs)
            missing.append(cell._asdict() | {"log": on_disk(log_of(cell.path(step[0])))})
        else:
            finished[jobs[-1][0]] = Path(jobs[-1][0]).stat().st_mtime
    return {"finished": finished, "missing": missing}
