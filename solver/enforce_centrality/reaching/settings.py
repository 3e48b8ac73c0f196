"""The tuning values of the goals solver, each with its reason. None of them loosens the judge."""

# Linear systems
# Up to this many nodes a factorisation costs less than the Krylov steps that it replaces.
DIRECT_NODES = 300
# Above this many nodes a factorisation may fill all memory, so it is no longer the last resort.
FALLBACK_NODES = 100_000
# BiCGSTAB restarts from the true residual after so many steps, as long as each round halves it.
KRYLOV_STEPS = 300
# Rounding keeps a hub's residual above the first of these; a stall is accepted below the second.
FINEST, STALL_ACCEPTED = 2e-14, 1e-12
# The accuracy of the first steps' scores and gradients. Later ones follow the gap.
ROUGH = 1e-4
# A single row's adjoint only shapes Newton's step, since their weighted sum is solved in full.
SKETCHY = 3e-3

# Working sets
# Pricing a subset pays only beyond this many variables.
SCREENED_FROM = 3_000
# The set of variables starts with this many groups, and at most triples in a round.
FIRST_GROUPS = 500
# Variables that would move at prices this much higher join too, which saves later rounds.
PRICE_MARGIN = 1.3
# Violated constraints join this many at a time, or as many as already bind.
NEW_CONSTRAINTS = 4

# Steps
# The penalty lets the multipliers grow by about this factor in a step.
GROWTH = 100.0
# The least proximal weight. It keeps Δ resolvable in rows of tiny weights, whose prices are huge.
LEAST_DAMPING = 1e-6
# The weight of infeasibility beside the cost when a step is judged. Less lets steps go in circles.
MERIT_PENALTY = 10.0
# A step is kept if the linearisation's error takes at most this share of the promised descent.
ERROR_ALLOWED = 0.8
# Nor may it leave a row further from being met than the worst was, by more than this share.
SLIP_ALLOWED = 0.1
# Earlier steps that extrapolation draws on. Two to six did equally well on real networks.
MEMORY = 4
# It waits until what the rows lack is worth less than this share of the cost, since the steps
# before that say nothing of those after.
NEARLY_FEASIBLE = 0.1
# The first steps are changed at random by up to this share. That is less than they are wrong by, so
# it costs little, and enough to leave a saddle before the gap is small.
NUDGE, NUDGED_STEPS = 0.03, 3
# The most steps in one descent, of Newton on its dual, and of a line search there.
STEPS, NEWTON_STEPS, LINE_STEPS = 600, 50, 60
# Once a point would pass the judge, so many more steps may go into a better one.
GRACE = 12
# Steps that raise the multipliers and not the scores, before a proof of infeasibility is sought,
# and before the descent gives up. Weights that span 10¹⁶ need some twenty such steps.
STALLS_FOR_PROOF, STALLS = (2, 6, 14), 30

# Choices of whom to pass
# Choices are compared at this gap, and only the winner is finished.
COMPARED_AT = 1e-5
# A second choice that has not settled in this many steps is given up.
TRIAL_STEPS = 60
# The rivals nearest in score that are tried in place of a binding one, and how many of those.
RIVALS_TRIED, RIVALS_RELEASED = 24, 3
# The searches among choices, for proofs and from other starts take `EFFORT / entries` rounds,
# within these limits: small networks are searched through, and large ones answer soon.
EFFORT, FEWEST_ROUNDS, MOST_ROUNDS = 2e5, 12, 200
# With more unmet rows than this, as under a low cap, a proof is sought before any step.
CROWD = 200
# A failure whose error is below this is blamed on the solver, and not on the goals.
NEARLY_MET = 1e-7
# Seeded random starts, for where a descent ends at a point that it cannot leave.
RESTARTS = 4
