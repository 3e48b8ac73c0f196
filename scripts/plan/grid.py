"""The cells of a run, and the one spelling of their numbers in file names."""

from itertools import product
from typing import Any, NamedTuple

PAPER_SCENARIOS = ("S1", "S2", "S2-index")
HEATMAP_KINDS = ("objective", "objective_induced", "changed")


def spell(number: float) -> str:
    """A number as file names have it: 100, 100.0 and 1e2 are all "100"."""
    return f"{number:.12g}".replace("+", "")


def tau_of(beta: float) -> float:
    """τ = (1 − β)/β, to the digits that a file name keeps."""
    return float(spell((1 - beta) / beta))


def beta_of(tau: float) -> float:
    """β = 1/(1 + τ). A short β comes back as it was written, although its τ was rounded."""
    short = float(f"{1 / (1 + tau):.8g}")
    return short if tau_of(short) == tau else 1 / (1 + tau)


class Cell(NamedTuple):
    """One problem to solve."""

    measure: str
    network: str
    scenario: str
    fraction: float
    tau: float

    @classmethod
    def named(cls, wildcards: Any) -> "Cell":
        """The cell that a job's wildcards name."""
        measure, network, scenario, fraction, tau = (wildcards[name] for name in cls._fields)
        return cls(measure, network, scenario, float(fraction), float(tau))

    def path(self, pattern: str) -> str:
        """A file pattern with this cell's wildcards filled in."""
        return pattern.format_map(
            self._asdict() | {"fraction": spell(self.fraction), "tau": spell(self.tau)}
        )


def table_cells(tables: dict[str, Any] | None) -> list[Cell]:
    """The cells of the `tables` key."""
    if not tables:
        return []
    taus = [*tables.get("taus", ()), *map(tau_of, tables.get("betas", ()))]
    return _grid(tables["measures"], tables["scenarios"], tables, taus)


def heatmap_cells(heatmaps: dict[str, Any] | None) -> list[Cell]:
    """The cells of the `heatmaps` key, which are all Katz."""
    if not heatmaps:
        return []
    taus = [tau_of(beta) for beta in heatmaps["betas"]]
    return _grid(["katz"], scenarios_of(heatmaps), heatmaps, taus)


def scenarios_of(experiment: dict[str, Any]) -> list[str]:
    """The scenarios of the tables or the heat maps. The paper draws its heat maps for S1."""
    return list(dict.fromkeys(experiment.get("scenarios", ["S1"])))


def heatmap_name(scenario: str, kind: str) -> str:
    """The name of one of a scenario's heat maps."""
    return f"heatmap_{kind}" if scenario == "S1" else f"heatmap_{scenario}_{kind}"


def _grid(
    measures: list[str], scenarios: list[str], axes: dict[str, Any], taus: list[float]
) -> list[Cell]:
    cells = []
    for measure, network, scenario in product(measures, axes["networks"], scenarios):
        # A scenario of the user's own is a target for the whole network.
        fractions = axes["fractions"] if scenario in PAPER_SCENARIOS else [1]
        for fraction, tau in product(fractions, taus):
            cells.append(
                Cell(measure, network, scenario, float(spell(fraction)), float(spell(tau)))
            )
    return list(dict.fromkeys(cells))


def table_name(cell: Cell) -> str:
    """The name of the table that has this cell as a row."""
    return cell.path("{measure}_{scenario}_top{fraction}_tau{tau}")
