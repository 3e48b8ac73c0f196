"""The paper's result tables: one for each measure, scenario, fraction and τ."""

from collections import defaultdict
from collections.abc import Iterable

from ..plan.grid import PAPER_SCENARIOS, Cell, spell, table_name
from .tabular import MEASURES, Column, Row, Table, status_columns

_COLUMNS = (
    Column("network", "network"),
    Column("cond", "cond(LLᵀ)", ".1e"),
    Column("iterations", "iter.", "d"),
    Column("seconds", "time (s)", ".2f"),
    Column("rel_norm", "‖Δ‖_F/‖A‖_F", ".3e"),
    Column("positive", "+", ",d"),
    Column("negative", "−", ",d"),
    Column("factor_nnz", "factor nnz", ",d"),
    Column("kendall", "κ", ".2f"),
    Column("r_hat", "r̂", ".2f"),
    Column("error", "error", ".0e"),
    Column("gap", "gap", ".0e"),
    Column("linear_solver", "linear solver"),
    Column("verdict", "published norm"),
    Column("log", "missing; see"),
)


def cell_tables(rows: Iterable[Row]) -> list[Table]:
    """The rows, grouped into tables. A column that no row of a table has is left out."""
    groups = defaultdict(list)
    for row in rows:
        groups[Cell.named(row)._replace(network="")].append(row)
    return [_table(cell, group) for cell, group in groups.items()]


def _table(cell: Cell, rows: list[Row]) -> Table:
    keys = {key for row in rows for key in row} - ({"r_hat"} if cell.measure == "katz" else set())
    title = f"{MEASURES[cell.measure]}, {cell.scenario}"
    if cell.scenario in PAPER_SCENARIOS:
        title += f" on {100 * cell.fraction:g}% of the nodes"
    title += f", τ = {spell(cell.tau)}"
    if number := next((row["published_table"] for row in rows if "published_table" in row), None):
        title += f" (Table {number} of the paper)"
    columns = [column for column in _COLUMNS if column.key in keys]
    return Table(table_name(cell), title, columns + status_columns(rows), rows)
