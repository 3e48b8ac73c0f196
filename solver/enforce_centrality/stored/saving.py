"""Writing a result's folder."""

import json
import logging
from pathlib import Path
from typing import Any

import numpy as np

from ..files.columns import Column, Picked, cells, write_columns
from ..files.writing import write_network
from .contents import Contents
from .folder import staged
from .layout import CHANGES, PROOF, REPORT, SCORES, SUMMARY, file_digest, summary_digest
from .page import render
from .record import arrays_of, summary_of

_progress = logging.getLogger("enforce_centrality.progress")


def save(contents: Contents, out: Path, force: bool) -> None:
    """Write every file, or none."""
    with staged(out, force) as folder:
        _progress.info("writing the network")
        write_network(folder, contents.request.network, contents.matrix, contents.labels)
        _progress.info("writing the changes and the scores")
        _write_tables(folder, contents)
        arrays: dict[str, Any] = arrays_of(contents)
        np.savez(folder / PROOF, **arrays)
        _progress.info("drawing the report")
        (folder / REPORT).write_text(render(contents), encoding="utf-8")
        _progress.info("taking checksums")
        summary = summary_of(contents)
        summary["files"] = {path.name: file_digest(path) for path in sorted(folder.iterdir())}
        # Through JSON first, so that the digest is that of what a reader gets.
        summary = json.loads(json.dumps(summary, default=np.generic.item))
        summary["digest"] = summary_digest(summary)
        (folder / SUMMARY).write_text(json.dumps(summary, indent=2) + "\n", encoding="utf-8")


def _write_tables(folder: Path, contents: Contents) -> None:
    names = cells(contents.labels)
    changes: dict[str, Column] = {
        name: Picked(names, column.astype(np.int64)) if name in ("source", "target") else column
        for name, column in contents.change_columns().items()
    }
    with (folder / CHANGES).open("wb") as file:
        write_columns(file, changes)
    with (folder / SCORES).open("wb") as file:
        write_columns(
            file, {"node": Picked(names, np.arange(len(names))), **contents.score_columns()}
        )
