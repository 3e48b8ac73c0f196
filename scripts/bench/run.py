"""What the parts of the benchmark are told, and what they give back."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING

import numpy as np

if TYPE_CHECKING:
    import pandas as pd

# A header, and then the rows.
Table = Iterator[Sequence[object]]


@dataclass(frozen=True)
class Run:
    """`folder` takes the inputs and the records. `networks` is empty if all are wanted."""

    folder: Path
    mirror: str | None = None
    networks: Sequence[str] = ()
    peer_seconds: float = 30

    @property
    def quick(self) -> bool:
        """Without the paper's matrices, each part runs on small seeded graphs."""
        return self.mirror is None

    def wants(self, network: str) -> bool:
        """Whether this network is to be run."""
        return not self.networks or network in self.networks


def geometric_mean(values: "pd.Series") -> float:
    """The mean for times and ratios, which weighs a small cell as it does a large one."""
    return float(np.exp(np.log(values).mean()))


def growth(rows: "pd.DataFrame") -> list[list[str]]:
    """For each row, its time and its memory as multiples of those in the row before."""
    costs = rows.reindex(columns=["seconds", "peak_memory_mb"])
    factors = (costs / costs.shift()).to_numpy()
    return [["" if np.isnan(factor) else f"{factor:.1f}×" for factor in row] for row in factors]
