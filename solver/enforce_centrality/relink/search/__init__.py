"""The searches for a plan, in the order of `schedule.py`. Nothing that they find is trusted."""
