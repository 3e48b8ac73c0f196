"""Writing the folder of a result or of a comparison. docs/results.md describes its files."""

import json
from dataclasses import asdict
from pathlib import Path
from typing import Any

import numpy as np

from ..errors import InputError
from ..files.columns import Picked, cells, write_columns, write_rows
from ..files.writing import network_file, write_network
from ..support.addresses import without_passwords
from ..support.progress import log, progress
from . import page
from .comparison import Comparison
from .folder import (
    CHANGES,
    EDITS,
    PLAN,
    PROOF,
    REPORT,
    SCORES,
    SUMMARY,
    check_spared,
    file_digest,
    staged,
    summary_digest,
)
from .plans import PlanResult
from .provenance import with_texts
from .result import Result
from .storage import COMPARISON, heading_of, proof_of, summary_of
from .tables import Columns


def save(change: Result | Comparison, out: Path, force: bool) -> None:
    """Write every file, or none."""
    if isinstance(change, Result):
        _save_result(change, out, force)
    else:
        _save_comparison(change, out, force)


def check_comparison_folder(out: Path) -> None:
    """Refuse the folder of a result, whose files a comparison has no right to replace."""
    if (out / PROOF).exists():
        raise InputError(f"{out} holds a result, which a comparison would spoil; choose another")


def _save_result(result: Result, out: Path, force: bool) -> None:
    network, labels, further = result._network, result._labels, {}
    if isinstance(result, PlanResult):
        further[PLAN] = result._plan_table(labels.__getitem__)
    if network.format is not None:
        check_spared(network.format.path, out, [network_file(network), *further])
    with staged(out, force) as folder:
        progress.info("writing the network")
        notes = write_network(folder, network, result.matrix, labels, result._removes_links)
        _write_tables_and_page(folder, result, further)
        arrays: dict[str, Any] = proof_of(result)
        np.savez(folder / PROOF, **arrays)
        progress.info("taking checksums")
        summary = summary_of(result)
        summary["files"] = {path.name: file_digest(path) for path in sorted(folder.iterdir())}
        # The summary goes through JSON first, so that the digest is that of what a reader gets.
        summary = json.loads(json.dumps(summary, default=np.generic.item))
        _write_summary(folder, summary | {"digest": summary_digest(summary)})
    for note in notes:
        log.warning(note)


def _save_comparison(comparison: Comparison, out: Path, force: bool) -> None:
    labels, further = comparison._labels, {}
    if comparison._follow_up:
        further[EDITS] = comparison._follow_up.table(labels.__getitem__)
    for network in (comparison._aligned.old, comparison._aligned.new):
        if network.format is not None:
            check_spared(network.format.path, out, [EDITS])
    check_comparison_folder(out)
    with staged(out, force) as folder:
        _write_tables_and_page(folder, comparison, further)
        summary = heading_of(COMPARISON, comparison._measure) | {
            "alpha": comparison.alpha,
            "holds": comparison.holds,
            "goals": [with_texts(without_passwords, asdict(goal)) for goal in comparison.goals],
            "orphans": [labels[node] for node in comparison._orphans],
            "files": sorted(path.name for path in folder.iterdir()),
        }
        _write_summary(folder, summary)


def _write_tables_and_page(
    folder: Path, change: Result | Comparison, further: dict[str, Columns]
) -> None:
    progress.info("writing the changes and the scores")
    names, changes = cells(change._labels), change._change_table()
    changes |= {end: Picked(names, changes[end].astype(np.int64)) for end in ("source", "target")}
    if "planned" in changes:
        changes["planned"] = Picked(cells(["false", "true"]), changes["planned"].astype(np.int64))
    scores = {"node": Picked(names, np.arange(len(names))), **change._score_table()}
    for name, table in ((CHANGES, changes), (SCORES, scores)):
        with (folder / name).open("wb") as file:
            write_columns(file, table)
    for name, table in further.items():
        rows = [list(table), *zip(*table.values(), strict=True)]
        with (folder / name).open("wb") as file:
            write_rows(file, with_texts(without_passwords, rows))
    progress.info("drawing the report")
    # The name of a file, and so the command, may hold bytes that are not text.
    (folder / REPORT).write_text(page.render(change), "utf-8", "backslashreplace")


def _write_summary(folder: Path, summary: dict[str, Any]) -> None:
    text = json.dumps(summary, indent=2, default=np.generic.item)
    (folder / SUMMARY).write_text(text + "\n", encoding="utf-8")
