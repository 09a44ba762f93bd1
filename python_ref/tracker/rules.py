"""Every constant of the tuned tracker, with its reason. The C gets both from here.

p is the variance of a track's value, R that of the noise, and V = p + R that of an innovation e.
No name ends as one in the header does: a module called `max` has a MAX_MISSING of its own.
"""

from ..rule import ByAxes, Count, Heading, Real

_BELIEF = Heading("The Kalman filter.")
MIN_NOISE = Real(1e-12, "times R, added at each reading: it keeps p above about 1e-6 R")
LOST_NOISE = Real(16, "a track is lost at p = range^2 + this times R")
MAX_TURNS = Real(1024, "of an angle in one step: beyond, its place on the circle is lost")

_LIKELIHOODS = Heading("Likelihoods, which are densities over the clutter's.")
MIN_WEIGHT = Real(1e-6, "of clutter, or a reading that nothing explains gives 0 / 0")
MAX_PEAK = Real(1000, "real outliers crowd near the value, however wide the range")
MIN_LIKELIHOOD = Real(0.08, "outliers come in runs, so two alone must never lose OK")
ROUTINE_LIKELIHOOD = Real(4, "above it, a reading can only add to the holder's evidence")
NEGLIGIBLE = Real(1e-25, "a near term's, which is not worth mixing in")
MIN_DIVISOR = Real(1e-30, "keeps the odds of clutter finite")

_DISTANCES = Heading("Distances e^2 / V, so in sd squared.")
USUAL = ByAxes((3, 4, 5), "within it, a reading is no sign of wider noise")
CLOSE = ByAxes((6.25, 8.75, 11), "holds 98.8% of good readings, which challengers need not see")
GATE = Real(48, "beyond it, no reading is likelier signal than clutter")
FAR_AWAY = Real(100, "beyond it, a Gaussian is taken to be 0")
REACH = Real(4096, "beyond it, so is wider noise")

_CLUTTER = Heading("Gaussian clutter.")
MAX_CLUTTER_DISTANCE = Real(60, "in sd squared: beyond it, clutter gets no rarer")
MAX_CLUTTER_SDS = Real(8, "just over the root of that, so that no square overflows")

_EVIDENCE = Heading("Evidence: a track's likelihood ratio against a sensor of clutter alone.")
EVIDENCE_NEEDED = Real(1e4, "for OK")
MAX_EVIDENCE = Real(4e6, "400 times that, so good readings lose OK in at most 1 of 400")
JUMP_EVIDENCE = Real(20, "the least with which a challenger's run is a jump")
RUN_EVIDENCE = Real(2, "the least with which its run saves it from being replaced")

_RUNS = Heading("Runs of readings.")
MIN_RUN = Count(2, "one reading alone is no run")
RECURRING = Count(2, "returns that mark a challenger as an echo or a stale value")
RECURRING_EXTRA = Count(2, "further readings that such a one needs for a jump")
REPLAY_RUN = Count(3, "the holder's longest run in which a repeat may be stale")
COASTING_LIMIT = Count(32, "missing readings after which the estimate is outdated")

_SHARES = Heading("Shares: each track's part of the recent readings, as a fading count.")
FULL_SHARE = Count(32768, "of a track that takes every reading")
MEMORY = Count(4, "in `confirm` readings, so that it outlasts a run of outliers")
MIN_MEMORY = Count(20, "in readings, so that a few outliers are never most of them")
MAX_MEMORY = Count(128, "in readings, so that old ones still fade in good time")
REPLAY_DISCOUNT = Count(4, "a value that comes back exactly may be stale, and earns 1/this")
FADED = Count(8, "a challenger with 1/this of one reading's share is forgotten")
PROVEN_SHARE = Count(FULL_SHARE // 4, "the least with which one outnumbers a confirmed holder")
MAJORITY_HALVES = Count(3, "of the holder's share, to take over: a lead, or they would swap")
TIE_EIGHTHS = Count(7, "of the holder's share, for AMBIGUOUS")

_SEARCH = Heading("The search for a rate, in case rate_sd is too small.")
SEARCH_AFTER = Count(8, "new challengers that come to nothing before it begins")
SEARCH_GROWTH = Real(8, "each further one has this many times the rate's variance")
SEARCH_PERIOD = Count(16, "new challengers after which it starts again from rate_sd")
RATE_HEADROOM = Real(0.25, "of MAX_RATE_VARIANCE, so that a new track is not lost at once")

_LIMIT = Heading("The variance limit: the most that p may be for OK.")
LIMIT_RATIO = Real(2, "the limit, in units of the usual V")
LIMIT_GAIN = Real(1 / 16, "of each reading in the running mean of V")
LIMIT_CLIP = Real(2, "in limits: the most that one V counts for, as gaps inflate it")
LEAP = Real(24, "in limits: a squared move that one reading cannot justify")

_MISFIT = Heading("The odds that the noise is not the model's, but Student's t at 4 sd.")
MISFIT_ODDS = Real(1e3, "for MISFIT")
MISFIT_CEILING = Real(1e6, "so that MISFIT ends soon after the noise does")
MAX_MISFIT_STEP = Real(8, "from one reading, so that MISFIT takes at least four")
MISFIT_LEAK = Real(0.7, "what a reading that is far beyond any noise leaves of them")
STUDENT_SCALE = Real(16, "the square of that 4")
STUDENT_PEAK = ByAxes((0.2, 0.125, 0.025), "its peak density over the Gaussian's")
STUDENT_POWER = {1: 1, 2: 2, 3: 2}  # by axes: it falls as (1 + distance / STUDENT_SCALE)^-this
