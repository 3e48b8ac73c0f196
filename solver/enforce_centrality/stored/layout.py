"""The names of a result's files, and their checksums."""

import hashlib
import json
from collections.abc import Mapping
from pathlib import Path

FORMAT_VERSION = 2
SUMMARY = "summary.json"
PROOF = "proof.npz"
NETWORK = "network.csv"
CHANGES = "changes.csv"
SCORES = "scores.csv"
REPORT = "report.html"


def file_digest(path: Path) -> str:
    """The SHA-256 of a file."""
    with path.open("rb") as file:
        return hashlib.file_digest(file, "sha256").hexdigest()


def summary_digest(summary: Mapping[str, object]) -> str:
    """The SHA-256 of everything else in the summary."""
    content = {key: value for key, value in summary.items() if key != "digest"}
    return hashlib.sha256(json.dumps(content, sort_keys=True).encode()).hexdigest()
