"""What a person is told of a comparison, by the command, the notebook and the page."""

from collections.abc import Iterator

import numpy as np

from ..support.wording import all_of, counted, first_few
from .comparison import Comparison
from .standings import Standings
from .wording import common_beginning

# A finding names this many nodes.
_NAMES_SHOWN = 8


class ComparisonView(Standings):
    """The standings of a comparison, with its words.

    `changes` is the table of the changed weights, without those that a followed result planned.
    """

    def __init__(self, comparison: Comparison) -> None:
        self.comparison, self.follow_up = comparison, comparison._follow_up
        table = comparison._change_table()
        listed = ~table["planned"] if self.follow_up else slice(None)
        self.changes = {name: column[listed] for name, column in table.items()}
        goals = zip(comparison._wanted, comparison.goals, strict=False)
        labels = comparison._labels
        super().__init__(labels, comparison._scores, goals, prefix=common_beginning(labels))

    def findings(self) -> Iterator[str]:
        """Sentences on what changed: the planned edits, the links and the nodes."""
        before, after, other = self.changes["before"], self.changes["after"], ""
        if self.follow_up:
            yield self.follow_up.summary
            other = "other "
        links = {
            "added": np.count_nonzero(before == 0),
            "removed": np.count_nonzero(after == 0),
            "given another weight": np.count_nonzero((before > 0) & (after > 0)),
        }
        changed = [
            f"{counted(n, f'{other}link', 'was/were')} {how}" for how, n in links.items() if n
        ]
        yield f"{all_of(changed)}." if changed else f"No {other}link changed."
        for nodes, verbs, what in (
            (np.flatnonzero(~self.comparison._aligned.was_there), "is/are", "new"),
            (np.flatnonzero(~self.comparison._aligned.is_there), "is/are", "gone"),
            (self.comparison._orphans, "loses its/lose their", "last incoming link"),
        ):
            if nodes.size:
                names = first_few(nodes, _NAMES_SHOWN, self.name)
                yield f"{counted(nodes.size, 'node', verbs)} {what}: {names}."

    @property
    def verdict(self) -> str:
        """A sentence on the goals, or nothing if there are none."""
        outcomes, wanted = self.comparison.goals, self.comparison._wanted
        if len(outcomes) > 1:
            return f"{self.summary(sum(outcome.holds for outcome in outcomes))}."
        if not outcomes or (wanted and wanted[0].is_objective):
            return ""
        if wanted:
            return "The goal holds." if outcomes[0].holds else "The goal does not hold."
        missed = f"a score is off by {100 * outcomes[0].after:.3g}%"
        return "The target holds." if outcomes[0].holds else f"The target does not hold: {missed}."
