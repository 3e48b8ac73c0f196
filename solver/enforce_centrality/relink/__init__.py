"""Goals reached by whole links: a short plan of edits, and a proven bound on any plan.

Begin with `solve.py`. It asks `search/` for a plan and `bounds/` for a lower bound, and hands both
to `certificate.py`. All three work on the `LinkProblem` of `problem.py`.
"""
