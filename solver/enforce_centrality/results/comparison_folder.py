"""The folder of a comparison: its tables, its page and a summary. docs/results.md describes it."""

import json
from dataclasses import asdict
from pathlib import Path
from typing import Any

import numpy as np

from ..errors import InputError
from ..files.columns import Picked, cells, write_columns, write_rows
from ..support.addresses import without_passwords
from ..support.version import __version__
from .comparison import Comparison
from .folder import CHANGES, EDITS, PROOF, REPORT, SCORES, SUMMARY, check_spared, staged
from .follow_up import FollowUp
from .page import render_comparison
from .provenance import with_texts
from .storage import COMPARISON, FORMAT_VERSION


def check_comparison_folder(out: Path) -> None:
    """Refuse the folder of a result, whose files a comparison has no right to replace."""
    if (out / PROOF).exists():
        raise InputError(f"{out} holds a result, which a comparison would spoil; choose another")


def save(comparison: Comparison, out: Path, force: bool) -> None:
    """Write every file of the comparison, or none."""
    aligned, labels = comparison._aligned, comparison._texts
    for network in (aligned.old, aligned.new):
        if network.format is not None:
            check_spared(network.format.path, out, [EDITS])
    names = cells(labels)
    scores = {"node": Picked(names, np.arange(len(names))), **comparison._score_columns()}
    changes: dict[str, Any] = dict(comparison._changes)
    changes |= {end: Picked(names, changes[end].astype(np.int64)) for end in ("source", "target")}
    if comparison._follow_up:
        changes["planned"] = Picked(cells(["false", "true"]), changes["planned"].astype(np.int64))
    check_comparison_folder(out)
    with staged(out, force) as folder:
        for name, columns in ((SCORES, scores), (CHANGES, changes)):
            with (folder / name).open("wb") as file:
                write_columns(file, columns)
        if comparison._follow_up:
            with (folder / EDITS).open("wb") as file:
                rows = comparison._follow_up.rows(labels.__getitem__)
                write_rows(file, [FollowUp.HEADINGS, *rows])
        page = render_comparison(comparison, "comparison.html.jinja")
        (folder / REPORT).write_text(page, "utf-8", "backslashreplace")
        summary = {
            "format_version": FORMAT_VERSION,
            "version": __version__,
            "question": COMPARISON,
            "measure": comparison._measure.name,
            "alpha": comparison.alpha,
            "holds": comparison.holds,
            "goals": [with_texts(without_passwords, asdict(goal)) for goal in comparison.goals],
            "orphans": [labels[node] for node in comparison._orphans],
            "files": sorted(path.name for path in folder.iterdir()),
        }
        text = json.dumps(summary, indent=2, default=np.generic.item)
        (folder / SUMMARY).write_text(text + "\n", encoding="utf-8")
