"""Every value that steers the solvers, with its reason. None of them can loosen the certificate."""

from dataclasses import dataclass


@dataclass(frozen=True)
class Settings:
    """What a caller may choose of one PS-IPM run."""

    # `ipm.solve` stops at these relative residuals and gap.
    tol: float = 1e-9
    # The proximal weights on x and y: the root of a double's rounding, and just above it.
    rho: float = 1e-8
    delta: float = 1e-14
    # The paper's cells need under 50, and weights that span 10¹⁶ under 100.
    max_iterations: int = 150
    # Gondzio's correctors. Each costs a solve, and a third saved no time.
    correctors: int = 2
    # Whether to retake every step that raises μ, and not only those from a feasible point.
    monotone: bool = False

    def __post_init__(self) -> None:
        if not min(self.tol, self.rho, self.delta, self.max_iterations, self.correctors + 1) > 0:
            raise ValueError(f"PS-IPM's settings must be positive: {self}")


class Interior:
    """PS-IPM's steps."""

    # The start lies this far inside the bounds, in a program scaled so that x is near 1.
    START = 10
    # Mehrotra's usual share of the way to the boundary.
    TO_BOUNDARY = 0.995
    # A proximal subproblem counts as solved once its steps have removed this share of its residual.
    INNER_PROGRESS = 0.1
    # Relative residuals for an iterative solver. The predictor only estimates μ and a correction.
    # Looser ones add iterations, and tighter ones add more steps than they save.
    PREDICTOR_ACCURACY = 5e-2
    CORRECTOR_ACCURACY = 5e-3
    # A step of this length has too little to gain from a corrector.
    LONG_STEP = 0.9
    # A point counts as feasible once its residuals are this far below its gap.
    FEASIBLE = 1e-3
    # A step that is retaken aims at this share of μ, and stays well off the boundary.
    SAFE_CENTRING = 0.3
    SAFE_TO_BOUNDARY = 0.9


class Polish:
    """From an interior point to exact zeros."""

    # Pinning leaves a residual near √μ, and each round of refinement gains about three digits.
    ROUNDS = 4
    ACCURACY = 1e-4
    # The last round need only reach this share of the allowed residual.
    MARGIN = 0.1
    # Pinned variables keep this share of their θ, which holds loose clusters of rows in place.
    PINNED = 1e-3
    # Two iterates tell a trend only if μ fell by this factor between them.
    INDICATOR_FALL = 10


class Newton:
    """Semismooth Newton on the dual."""

    # Runs that converge take under 20 steps, and PS-IPM costs about 30.
    MAX_STEPS = 30
    # The first steps overshoot at some rows, but damping them would hold back all the others.
    FULL_STEPS = 6
    # Each cuts the step to no less than 0.3 of itself, so the last is about 1e-6.
    BACKTRACKS = 12
    # Ten times PS-IPM's δ, since a row can lose every moving entry at once.
    DELTA = 1e-13
    # The share of the nearby residual that an entry at its bound is lent as slope.
    SMOOTHING = 1e-4
    # A step from a wrong active set is not worth solving well.
    GUESSING_ACCURACY = 1e-2
    # One from a settled set aims at this share of the allowed residual, but gains at most 8 digits.
    SETTLED_MARGIN = 0.03
    BEST_ACCURACY = 1e-8
    # If the 1-norm holds more of the entries at zero after the first step, the sets do not settle.
    MOST_HELD = 0.02
    # Nor do they if it shrinks an entry by more than the typical change.
    MOST_THRESHOLD = 1


class Termination:
    """When a point is worth the certificate's time, and when a run has failed."""

    # A score's error can be 1/(1 − α) times its residual, and more after the shift.
    RESIDUAL_MARGIN = 1e-2
    # Polishing moves the objective, so the gap must have room to spare.
    GAP_MARGIN = 0.1
    # Residuals count in the gap too, multiplied by the multipliers.
    POLISH_MARGIN = 1e-3
    # Scores are computed to this accuracy, so a target this close to today's is today's.
    SCORE_ACCURACY = 1e-13
    # A residual that has not halved in this many iterations starts the search for a proof.
    STALL_WINDOW = 3
    # Inexact solves leave such residuals too, so the step must also keep this share of μ.
    BLOCKED = 0.9
    # At the square of a double's rounding, further iterations change nothing.
    EXHAUSTED = 1e-30
    # A ray that has run off has few levels, so its widest few gaps hold the cut.
    CUTS_TRIED = 4
    # HiGHS is the last resort for a proof, and can take hours on a large problem.
    LP_SECONDS = 60


class Wide:
    """PS-IPM in the cut basis."""

    # Plain PS-IPM fails once conductances span 1/δ, and is careless with light entries before.
    SPREAD = 1e12
    # Past this many variables plain PS-IPM goes first all the same: a few outliers rarely harm it.
    LARGE = 100_000
    # The conductances within one level. The condition number is this times that of the graph.
    LEVEL_RATIO = 1e4
    # With levels this fine, the basis is itself the preconditioner.
    CG_LEVEL_RATIO = 8
    # Each attempt's slack, as a share of `unit`, and its δ. The first slack is rounding alone. The
    # second covers the margin of a proof, so that no target falls between an answer and a refusal.
    # Its δ serves symmetric changes without loops, whose near dependencies are not cuts.
    ATTEMPTS = ((2e-15, 1e-14), (1e-11, 1e-16))
    # The slack gives every row a barrier term, so no proximal term is needed on x.
    RHO = 1e-300
    # An attempt ends when μ has not halved in this many iterations.
    STALL_WINDOW = 12
    # A residual within this many slacks is the slack's doing, pinning included.
    SLACKS = 10
    # Bisection on a factor in [0, 1] reaches a double's last digit in this many steps.
    BISECTIONS = 53


class Linear:
    """The linear solvers, and the choice between them."""

    # Up to this many entries, an ordering costs too little to be worth predicting.
    CHEAP_TO_ORDER = 150_000
    # A network with this share of its rows in one breadth-first level has no sparse factor.
    SMALL_WORLD = 1 / 8
    # Levels this narrow prove that a factor is sparse, whatever the ordering's width says.
    CHAIN_WIDTH = 300
    # Planar networks have width² near 50 times their size, solid meshes over 300 times.
    WIDTH_SQUARED_A_ROW = 200
    # A dense block this wide takes milliseconds.
    ALWAYS_NARROW = 600
    # CHOLMOD's supernodal code pays a fixed price a column, which dense blocks must earn back.
    SUPERNODAL_WIDTH = 1500
    SUPERNODAL_FLOPS_A_COLUMN = 3500
    # Its solves take twice as long, so a preconditioner needs this many times the work to gain.
    INNER_RELUCTANCE = 6
    # Counting a factor's entries takes a copy, which would double the memory of a wider one.
    COUNTABLE_WIDTH = 5000
    # Each retry has a hundred times the δ. Beyond 1e-6 the steps would be useless.
    RETRIES = 5
    # Some thirty times what a solve takes on the paper's meshes.
    MAX_CG_STEPS = 3000
    # The diagonal copes with a θ up to this many times the median. Heavier columns are factorised.
    HEAVY = 30
    # A spanning forest has one column a row, and only few cycles can be afforded beyond it.
    CANDIDATES_A_ROW = 1.5
    # Fill rises steeply with the cycles, so their number grows by at most this factor a step.
    CYCLE_GROWTH = 4
    # On rows this short, a list of entries multiplies up to twice as fast as compressed rows, for
    # want of branches. That holds while memory is not the limit, and threads do not yet pay.
    SHORT_ROWS = 8
    CACHED = 1_000_000
    # The coarsest level is factorised as a dense matrix, which at this size takes milliseconds.
    COARSEST = 500
    # With fewer rows a factorisation is too quick for the calls of an iterative solver to pay.
    ITERATIVE_ROWS = 1000
    # An anchor with a smaller share of a neighbour's conductance would make a poor centre.
    ANCHOR_SHARE = 0.2
