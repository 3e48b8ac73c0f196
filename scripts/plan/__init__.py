"""What Snakemake needs to know before any job starts. Nothing here loads NumPy."""

import sys
from pathlib import Path

# The config's keys come from this checkout's library, which Snakemake's own environment may lack.
sys.path.insert(0, str(Path(__file__).resolve().parents[2] / "solver"))
