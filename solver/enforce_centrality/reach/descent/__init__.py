"""The descent: sequential convex programming for a fixed set of constraints on the scores.

    minimise  cost(x)   subject to  slack(scores(A + Δ(x))) ≥ 0,   lower ≤ x ≤ upper

The cost is convex, and the scores are smooth but not convex. loop.py repeats these steps:

1. Pick the active constraints (iterate.py), and linearise them (linearisation.py, jacobian.py).
2. Solve the convex subproblem (subproblem.py), which gives a step and new multipliers.
3. End if the iterate is feasible and stationary at those multipliers.
4. Take the step (step.py). It is extrapolated (anderson.py), accepted or rejected by a merit
   function (merit.py), and after a rejection shortened (damping.py).

restarts.py gives other points to start from, if a descent ends at one that is no answer.

For the augmented Lagrangian and the second-order correction, see Nocedal and Wright, Numerical
Optimization, 2nd edition (2006), chapters 17 and 18. The rules for the penalties, the damping and
the accuracies are not the book's, and each is derived where it is used.
"""
