"""The constants of splitting. They decide its cost and its spread, and never its mean."""

# Raise it whenever a seed's runs change. Earlier runs still count; run_store.py has the exception.
REVISION = 6
DEFAULT_RUNS = 16

# The pilot raises the noise until this share of the shots fail. Below it, sampling costs more
# than a chain's steps; above it, the steps are many and each shot is slow to decode.
START_RATE = 0.01
PILOT_SHOTS = (256, 4096)  # at each level, and at one that may be the start
PILOT_SPREAD = 1.0  # between its levels, as `Tempering.step` defines it
MOST_START_SHOTS = 200_000
SMALL_BOOST = 1.4  # of a typical fault's odds. If failures are common by then, nothing is planted
STRIPPED_SHOTS, STRIPPING_ROUNDS = 16, 48  # to find the fewest faults that fail

# Failures of one or two faults.
MOST_LISTED = 1 << 17  # outcomes, and pairs of them. Of more, some are drawn:
DRAWN_BY_PILOT, DRAWN_BY_RUN = 1 << 15, 1 << 11
FATAL_SHOTS = 64, 1024  # that a run builds round fatal sets; the more faults a shot has, the fewer
LEAST_FATAL_SHARE = 0.1  # beside the other failures, for the sets to count as `fewest_faults`

# Annealing.
CHAINS = 128
SPREAD = 0.15  # between the levels of a run
MOVES = 4  # of each chain at each level
MOVE_SHARES = 0.2, 0.15, 0.65  # redrawing a stretch, redrawing a share, and swapping
RESAMPLE_BELOW = 0.7  # the effective share of the chains
ACCEPTANCE = 0.3  # to which the pilot sets each move's strength

# Planting faults along a path.
SHORTEST_PLANTED_PATH = 5  # in edges
MOST_PLANTED_DIMENSION = 16  # a shot's gain takes a sum for each charge
MOST_OUTCOMES = 5_000_000
PLANTED_SHARE = 0.45  # of the path's edges
STRAYS = 5.0  # the chance of a stray, over the root of (d − 2) × the mean odds of an edge
MOST_STRAYS = 0.15
EXTRA_DETECTOR = 0.8  # the factor on an outcome's favour for each

# Very weak noise is boosted until a shot has about so many faults, or one fault has these odds.
BOOSTED_FAULTS, BOOSTED_ODDS = 0.5, 0.03
LEAST_TYPICAL_EVENTS = 0.02  # below it most edges stay silent, and annealing takes over

# Excursions. Depths are in the log of the gain, below the cap.
STARTS = 1200  # of a run, unless that takes more than these two:
MOST_DRAWS, MOST_TRIES = 200_000, 6500  # shots planted, and those of them decoded
START_SUCCESS = 0.09  # the cap rises until this share of the decoded shots fail
LEAST_STARTS = 0.003  # for each shot planted
ENDING_SLOPE = 2.0  # of the log of the chance to end, against the depth
COPIES = 1.4  # of a start, for each layer of the lattice: enough to try taking out each fault
SPLITTING_SLOPE = 0.35  # of the log of the copies, against the depth
DEEPEST_SPLIT = 30.0
VISITS_KEPT = 32  # of each step, where there are fatal sets
OLD_AGE = 100  # in steps. Past it chains are thinned out, so that a run ends
MOST_CHAINS, CROWDED_AGE = 40_000, 40  # past that age the limit falls, which bounds a run's cost

# Screening the starts by their rivals. A score counts standard deviations above the usual.
LEAST_SCREENED_EDGES = 600  # on a smaller lattice, decoding is about as cheap as screening
HIDDEN_HINTS = 0.05  # the share of an edge's hinting faults that count where no hint is seen
TRUST_IN_HINTS = 0.3  # the factor on the odds that a hint gives
SCREEN_REACH = 3.0  # the pilot judges the screen on the shots so near the cap
LEAST_SCREENED_FAILURES = 20  # among those
LEAST_SEPARATION = 0.6  # their mean score
SCREEN_SCORE = 1.6  # from here up, every shot at the cap is decoded
SCREEN_SLOPE = 2.0  # of the log of the chance to end, against the score
SCREENED_ENDING_SLOPE = 0.4
SCREENED_COPIES = 0.7  # fewer, since many starts lie below the cap already
SCREENED_DRAWS = 0.8  # the factor on a run's shots: more of them start a chain, which takes time


def planting_bytes(detectors: int, dimension: int) -> int:
    """The memory that listing the outcomes may take, at a few two-qudit gates for each detector."""
    outcomes = min(3 * detectors * dimension**4, MOST_OUTCOMES)
    return 140 * outcomes if dimension <= MOST_PLANTED_DIMENSION else 0


def likely_shots(detectors: int) -> float:
    """About how many shots a run decodes. Its levels grow as the root of the size."""
    return CHAINS * MOVES * (10 + 2 * float(detectors**0.5))
