"""Every cost that the command prints is a budget that gives a plan."""

import re
from itertools import permutations
from pathlib import Path

import pytest


@pytest.mark.parametrize("cost", [1 / 3, 2 / 3, 1e-7 / 3, 1e9 + 1 / 3])
def test_a_printed_cost_is_budget_enough(run, cost):
    Path("ring.csv").write_text("source,target\na,b\nb,c\nc,d\nd,a\n")
    rows = "".join(f"{source},{target},{cost!r}\n" for source, target in permutations("abcd", 2))
    Path("costs.csv").write_text(f"source,target,cost\n{rows}")
    line = "relink ring.csv --measure pagerank --top a=1 --cost costs.csv --out out --force"
    printed = run(line).out + run("verify out").out
    costs = set(re.findall(r"(?:at a cost of|objective|bound) +([\d.e+-]*\d)", printed))
    assert costs
    for budget in costs:
        assert "at a cost of" in run(f"{line} --budget {budget}").out
