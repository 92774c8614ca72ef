"""The constants of splitting. They decide its cost and its spread, and never its mean."""

# Raise it whenever a seed's runs change, so that stored runs are not mixed with new ones.
REVISION = 1
DEFAULT_RUNS = 16

# The pilot raises the noise until this share of the shots fail. Below it, sampling costs more
# than a chain's steps; above it, the steps are many and each shot is slow to decode.
START_RATE = 0.01
PILOT_SHOTS = (256, 4096)  # at each level, and at one that may be the start
PILOT_SPREAD = 1.0  # between its levels, as `Tempering.step` defines it
MOST_START_SHOTS = 200_000

CHAINS = 128
SPREAD = 0.15  # between the levels of a run
MOVES = 4  # of each chain at each level
RESAMPLE_BELOW = 0.7  # the effective share of the chains

# How often each move is tried: redrawing a stretch, redrawing a share, and swapping.
MOVE_SHARES = (0.2, 0.15, 0.65)
ACCEPTANCE = 0.3  # to which the pilot sets each move's strength

# Planting faults along a path.
SHORTEST_PLANTED_PATH = 5  # in edges
MOST_PLANTED_DIMENSION = 16  # a shot's gain takes a sum for each charge
MOST_OUTCOMES = 5_000_000
PLANTED_SHARE = 0.35  # of the path's edges
PLANTED_BOOST = 2.5  # of a typical fault's odds, at least: failures need faults off the path too
CAPPED_RATE = 0.0012  # the share of the planted shots that pass the cap and fail
PLANTED_SHOTS = 50_000  # of a run
CAP_STEP = 0.4  # between the levels of a run


def planting_bytes(detectors: int, dimension: int) -> int:
    """The memory that listing the outcomes may take, at a few two-qudit gates for each detector."""
    outcomes = min(3 * detectors * dimension**4, MOST_OUTCOMES)
    return 120 * outcomes if dimension <= MOST_PLANTED_DIMENSION else 0


def likely_shots(detectors: int) -> float:
    """About how many shots a run decodes. Its levels grow as the root of the size."""
    return CHAINS * MOVES * (10 + 2 * float(detectors**0.5))
