"""What tunes the search for an answer to goals.

A setting can change how long a search takes, which local minimum it finds, and whether it ends
undecided. It cannot make a wrong answer pass or a reachable goal be refused, and the certificate
reads none. Every work limit is a count, so that no outcome depends on the clock.
"""

from dataclasses import dataclass

from .problem import GoalProblem


@dataclass(frozen=True, kw_only=True)
class GoalSettings:
    """The settings, in groups by the file that reads them."""

    # search.py

    # The effort is this over the entries, so a small network is searched well and a large one fast.
    work_limit: float = 2e5
    # A search gets this many rounds however low its effort is.
    fewest_rounds: int = 12
    # It gives up after this many, however high.
    most_rounds: int = 200
    # A descent gives up after this many steps.
    descent_steps: int = 600
    # An exchange of rivals starts near an answer, so it is given up sooner.
    exchange_steps: int = 60
    # If a goal falls short by this fraction, a descent is likely to fail, so a screening is first.
    far_shortfall: float = 0.8
    # So it is if this many constraints are violated that no choice can exempt.
    many_violated: int = 200
    # A screening ends after this many iterations.
    screening_iterations: int = 60
    # A first one is shorter where there is no choice for it to improve.
    short_screening_iterations: int = 8
    # This many random starts follow if a descent ends at a point that it cannot leave.
    restarts: int = 4
    # A descent leaves at most this many saddle points.
    most_saddles: int = 10

    # rivals.py

    # The search for a hitting set is exponential, so it ends after this many partial sets.
    hitting_set_branches: int = 20_000
    # An exchange must save this fraction of J, which is the gap at which choices are compared.
    least_saving: float = 1e-4
    # One that saves this fraction earns another trial.
    large_saving: float = 0.02
    # At most this many trials are earned so.
    extra_trials: int = 4
    # Exchanges are estimated by linearisation. One that seems this much worse may still be better.
    estimate_error: float = 0.25
    # An exchange exempts one of this many most expensive rivals.
    rivals_exempted: int = 3
    # It enforces one of this many that are nearest to being passed.
    rivals_enforced: int = 24
    # Each estimate of an exchange costs a subproblem, and there are at most this many.
    most_estimates: int = 200
    # Each trial costs a descent, and there are at most this many.
    most_trials: int = 30
    # At most this many of them exempt the same rival.
    trials_per_rival: int = 4
    # From this effort on, a search can afford to compare choices more accurately.
    thorough_effort: float = 50

    # descent/loop.py

    # Once a point would pass the certificate, this many more steps may go into a better one.
    polishing_steps: int = 12
    # The adjoint is solved to this share of √gap, since the gap is quadratic in the prices.
    adjoint_accuracy: float = 1e-3
    # If one side of a constraint is below this share of the other, the first steps are short.
    far_ratio: float = 0.1
    # After these numbers of stalls, a proof of infeasibility is sought.
    stalls_for_proof: tuple[int, ...] = (2, 6, 14)
    # Weights that span 10¹⁶ need some twenty stalls on the way to an answer.
    most_stalls: int = 30

    # descent/iterate.py

    # The violated constraints of rank goals join this many at a time, or as many as already bind.
    new_constraints: int = 4
    # A constraint leaves once it has had slack and no multiplier for this many steps.
    idle_steps: int = 3

    # descent/linearisation.py

    # A subproblem is solved to this share of the residual that the next iterate should have.
    dual_accuracy: float = 1e-2
    # With at most this many active constraints, it is solved in full.
    few_constraints: int = 12
    # That takes at most this many Newton steps.
    most_newton_steps: int = 50
    # With more constraints it gets only this many. The next subproblem goes on from its
    # multipliers, so more would mostly refine a linearisation that is about to change.
    rough_newton_steps: int = 3
    # Its penalty lets the multipliers grow by about this factor in one step.
    multiplier_growth: float = 100.0
    # A rough subproblem allows less, since a larger penalty would need more Newton steps.
    rough_multiplier_growth: float = 20.0
    # An adjoint is stored for each active constraint if all have at most this many entries.
    stored_entries: float = 1e6
    # They may have this many for each link, since the solves that they spare grow with the links.
    stored_per_link: float = 10
    # So many are stored however large the network is.
    fewest_stored: int = 24
    # With more than this, their dense Newton matrix would cost more than the solves.
    most_stored: int = 450

    # descent/jacobian.py

    # The adjoint of a single constraint only shapes a step, so this accuracy is enough.
    column_accuracy: float = 3e-3
    # Without stored adjoints, this is the accuracy of the solves that give prices and slack.
    implicit_accuracy: float = 1e-3
    # The solves inside conjugate gradients can be rougher, since they only give a direction.
    product_accuracy: float = 1e-2
    # Conjugate gradients stop at this relative residual.
    cg_accuracy: float = 0.03
    # Each of their steps costs two solves, and there are at most this many.
    cg_steps: int = 30

    # descent/subproblem.py

    # The first Newton step of a subproblem is smoothed by this share of the iterate's residual.
    smoothing: float = 0.3
    # A working set pays only from this many variables on.
    working_set_from: int = 3_000
    # It starts with this many variables, or balanced rows of them, and at most triples in a round.
    first_working_groups: int = 500
    # It starts again from the variables that have moved, once it is this many times as large.
    working_set_excess: float = 4
    # Variables that would move at prices this much higher join too, which saves later rounds.
    price_margin: float = 1.3

    # descent/step.py and descent/anderson.py

    # The scores at the end of a step are solved to this share of the gap.
    score_accuracy: float = 1e-3
    # They are never less accurate than this.
    roughest_accuracy: float = 1e-4
    # Extrapolation waits until the violation is worth less than this share of the cost, because the
    # steps before that say nothing about those after it.
    nearly_feasible: float = 0.1
    # It fits this many earlier steps. Two to eight did equally well on real networks.
    anderson_memory: int = 4
    # Early steps are perturbed by up to this share, which is below their own error and so is cheap.
    perturbation: float = 0.03
    # This many perturbed steps are enough to leave a saddle point before the gap is small.
    perturbed_steps: int = 3

    # descent/merit.py

    # This is the weight of the violation beside the cost. With less, steps can cycle.
    merit_penalty: float = 10.0
    # More binding constraints than this share that weight, or it would reject most long steps.
    fully_penalised: int = 4
    # A step is accepted if the model's error takes at most this share of the predicted reduction.
    model_error_allowed: float = 0.8
    # The largest relative violation may grow by this much, or steep scores would lose the goals.
    violation_growth: float = 0.1

    # descent/restarts.py

    # These steps are tried from a saddle point, as shares of the size of the whole change.
    escape_lengths: tuple[float, ...] = (1e-4, 1e-3, 1e-2, 0.03, 0.1, 0.2, 0.4, 0.7, 1.0)
    # Once one saves this share of the cost, no longer one is tried.
    escape_saving: float = 1e-4

    # infeasibility/

    # A smaller relative shortfall is no proof. A goal that is so close to its limit is not refused.
    least_shortfall: float = 1e-10
    # The simplest proofs have one constraint, so the worst of this many goals are tried alone.
    tried_alone: int = 4
    # Each cut solves a dense linear program, so cutting planes take at most this many constraints.
    most_cut_constraints: int = 200
    # They may make this many cuts however low the effort is.
    fewest_cuts: int = 20
    # A screening needs only a good direction, so it gets this many rounds of policy iteration.
    rough_limit_rounds: int = 3
    # Their solves have this relative accuracy.
    rough_limit_accuracy: float = 1e-4
    # Frank–Wolfe combines this many of the latest scores.
    scores_kept: int = 40
    # It aims at this relative slack, so that it meets the constraints in finitely many iterations.
    aimed_slack: float = 0.01
    # It has stalled if an iteration leaves more than this fraction of the squared violations.
    stalled_fraction: float = 0.98
    # Cutting planes then take this many of the constraints that it leaves violated.
    worst_violated: int = 12

    def effort(self, problem: GoalProblem) -> float:
        """Return roughly how many extra descents a search can afford."""
        return self.work_limit / (problem.request.network.matrix.nnz + problem.variables.size + 1)

    def rounds(self, problem: GoalProblem) -> int:
        """Return the number of rounds after which a search for an answer or a proof gives up."""
        return int(min(max(self.effort(problem), self.fewest_rounds), self.most_rounds))


DEFAULT_GOAL_SETTINGS = GoalSettings()
