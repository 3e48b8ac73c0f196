"""From goals to a locally smallest change. docs/goals.md describes the method."""
