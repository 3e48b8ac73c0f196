"""Convex quadratic programs and their solvers. Nothing here knows of graphs.

problem.py        the elastic net, its duality gap, and the smooth quadratic program
proximal.py       the clipped soft threshold, and the root-finder for rows
knapsack.py       the exact method for constraints that share no variable
solve.py          the order in which the methods below are tried on any other elastic net
settings.py       where one of them, or one linear solver, takes over from another
standard_form.py  the elastic net as a smooth, well-scaled program
newton.py         semismooth Newton on the dual
ipm.py            the proximal stabilised interior point method, PS-IPM
polish.py         from a late iterate of PS-IPM to a solution with exact zeros
components.py     the components of the constraints, and the imbalance that each must keep
cut_basis.py      PS-IPM for costs that span many orders of magnitude
zeros.py          exact zeros in place of the noise that linear solves leave
infeasibility.py  Farkas certificates
linear/           direct and iterative solvers for the Schur complement
"""
