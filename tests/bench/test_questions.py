"""The part of the benchmark that times every question."""

import pandas as pd

from scripts.bench.questions import flags


def test_a_row_is_flagged_if_it_grows_too_fast_or_has_no_answer():
    sites = pd.DataFrame(
        {
            "nodes": [10, 100, 1000, 10_000],
            "status": ["done", "done", "done", "time limit"],
            "seconds": [1, 15, 300, 400],
            "peak_memory_mb": [1, 16, 20, None],
        }
    )
    expected = ["memory grows 16× to 100", "time grows 20× to 1,000", "no answer at 10,000"]
    assert list(flags(sites)) == expected
