"""The constants of splitting that were chosen by measurement.

They decide its cost, its spread and the width of its interval, and never its mean.
"""

import math
from typing import NamedTuple

# Raise it whenever a seed's runs change. Earlier runs still count; run_store.py has the exception.
REVISION = 6
DEFAULT_RUNS = 16

# The pilot raises the noise until this share of the shots fail. Below it, sampling costs more
# than a chain's steps; above it, the steps are many and each shot is slow to decode.
START_RATE = 0.01
PILOT_SHOTS = (256, 4096)  # at each level, and at one that may be the start
PILOT_SPREAD = 1.0  # between its levels, as `Tempering.step` defines it
LEAST_PILOT_STEP = 0.02  # as a share of β, so that a model that never fails is soon given up
MOST_START_SHOTS = 200_000
# If failures are common once a typical fault's odds are raised by this factor, the run anneals.
SMALL_BOOST = 1.4
STRIPPED_SHOTS, STRIPPING_ROUNDS = 16, 48  # to find the fewest faults that fail

# Failures of one or two faults.
MOST_LISTED = 1 << 17  # outcomes, and pairs of them, that are all decoded
DRAWN_BY_PILOT, DRAWN_BY_RUN = 1 << 15, 1 << 11  # where there are more than that
FATAL_SHOTS = 64, 1024  # the least and the most shots that a run builds round fatal sets
LEAST_FATAL_SHARE = 0.1  # of the other failures' rate, for the sets to count as `fewest_faults`

# Annealing.
CHAINS = 128
SPREAD = 0.15  # between the levels of a run
MOVES = 4  # of each chain at each level
MOVE_SHARES = 0.2, 0.15, 0.65  # redrawing a stretch, redrawing a share, and swapping
STRONGEST_MOVES = 1.0, 1.0, 8.0  # the share of a shot that is redrawn; swaps for each event
RESAMPLE_BELOW = 0.7  # the effective share of the chains
ACCEPTANCE = 0.3  # the pilot sets each move's strength so that this share is accepted,
TRIAL_CHAINS, TRIAL_ROUNDS = 48, 6  # by trying it on so many chains, so many times

# Fault injection along a path.
SHORTEST_INJECTED_PATH = 5  # in edges
MOST_INJECTED_DIMENSION = 16  # a shot's gain takes a sum for each charge
MOST_OUTCOMES = 5_000_000
INJECTED_SHARE = 0.45  # of the path's edges
STRAYS = 5.0  # the chance of a stray is this times √((d − 2) × the mean odds of an edge),
MOST_STRAYS = 0.15  # but no more than this
EXTRA_DETECTOR = 0.8  # the factor on an outcome's favour for each detection event off its edge,
MOST_EXTRA_DETECTORS = 4  # up to so many

# Very weak noise is boosted until a shot has about so many faults, or one fault has these odds.
BOOSTED_FAULTS, BOOSTED_ODDS = 0.5, 0.03
LEAST_TYPICAL_EVENTS = 0.02  # below it most edges stay silent, and annealing takes over

# Excursions. A shot's depth is ln(cap / gain).
STARTS = 1200  # the failures that a run aims to start from, within the next two limits
MOST_DRAWS, MOST_TRIES = 200_000, 6500  # shots with injected faults, and those of them decoded
START_SUCCESS = 0.09  # the cap rises until this share of the decoded shots fail,
LEAST_STARTS = 0.003  # while this share of all drawn shots still start a chain
CAP_STEP = 0.25  # in ln(cap), between the caps that the pilot compares
STOPPING_SLOPE = 2.0  # the chance to stop is exp(−this × depth)
COPIES = 1.4  # of a start, for each layer of the graph: enough to try taking out each fault
SPLITTING_SLOPE = 0.35  # the number of copies grows as exp(this × depth),
DEEPEST_SPLIT = 30.0  # down to this depth
VISITS_KEPT = 32  # of each step, where there are fatal sets
OLD_AGE = 100  # in steps. Past it chains are thinned out, so that a run ends
MOST_CHAINS, CROWDED_AGE = 40_000, 40  # past that age the limit falls, which bounds a run's cost

# Screening the starts by their rivals. A score is a surplus, in standard deviations above the mean.
LEAST_SCREENED_EDGES = 600  # on a smaller graph, decoding is about as cheap as screening
HIDDEN_HINTS = 0.05  # the share of an edge's hinting faults that count where no hint is seen
TRUST_IN_HINTS = 0.3  # the factor on the odds that a hint gives
SCREEN_REACH = 3.0  # the pilot tests the screen on the shots within this depth of the cap. It needs
LEAST_SCREENED_FAILURES = 20  # so many failures among them,
LEAST_SEPARATION = 0.6  # with at least this mean score,
LEAST_SURPLUS_SPREAD = 1.0  # and surpluses with at least this standard deviation
SCREEN_SCORE = 1.6  # from this score up, every shot at the cap is decoded
SCREEN_SLOPE = 2.0  # below it, the chance to stop falls as exp(this × score)
SCREENED_STOPPING_SLOPE = 0.4
SCREENED_COPIES = 0.7  # fewer, since many starts lie below the cap already
SCREENED_DRAWS = 0.8  # the factor on a run's shots: more of them start a chain, which takes time


class Caution(NamedTuple):
    """What an interval needs where runs may all miss a rare kind of failure.

    It applies if the median run has fewer than `lineages`, and fails only from `faults` up.
    """

    lineages: float
    faults: int
    runs: int  # that are needed
    next_run: float  # the upper end allows for one more run that lies so many means above the mean
    unseen_run: float = 0  # and, on top of that, for one of so many means among `runs` or more


# The interval.
LEAST_RUNS = 4
# The more faults a failure needs, the more room there is for a lighter one that most runs miss.
# Runs that miss it agree well, and have more lineages than those that find it.
CAUTIONS = (
    Caution(math.inf, 0, runs=LEAST_RUNS, next_run=1),
    Caution(200, 3, runs=16, next_run=4),
    Caution(50, 5, runs=32, next_run=1, unseen_run=16),
    # Runs that rest on few lineages have rare, huge values, which a small sample seldom holds.
    Caution(10, 0, runs=16, next_run=1),
    Caution(3, 0, runs=128, next_run=1),
)
MOST_SCREENED_LINEAGES = 128  # that count: a screen adds common failures more than rare ones
ENOUGH_EFFECTIVE_RUNS = 6.0  # or, of fewer than eight runs, three quarters
SKEWED_RUNS = 16  # past so many, the allowance for skew fades with the error


def injection_bytes(detectors: int, dimension: int) -> int:
    """The memory of fault injection's outcomes, at a few two-qudit gates for each detector."""
    outcomes = min(3 * detectors * dimension**4, MOST_OUTCOMES)
    return 140 * outcomes if dimension <= MOST_INJECTED_DIMENSION else 0


def likely_shots(detectors: int) -> float:
    """About how many shots a run decodes. Its levels grow as the root of the size."""
    return CHAINS * MOVES * (10 + 2 * float(detectors**0.5))
