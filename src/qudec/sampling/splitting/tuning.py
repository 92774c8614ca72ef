"""The constants of splitting. They decide its cost and its spread, and never its mean."""

from typing import NamedTuple

# Raise it whenever a seed's runs change. Earlier runs still count, since all have the same mean.
REVISION = 2
DEFAULT_RUNS = 16

# The pilot raises the noise until this share of the shots fail. Below it, sampling costs more
# than a chain's steps; above it, the steps are many and each shot is slow to decode.
START_RATE = 0.01
PILOT_SHOTS = (256, 4096)  # at each level, and at one that may be the start
PILOT_SPREAD = 1.0  # between its levels, as `Tempering.step` defines it
MOST_START_SHOTS = 200_000


class Effort(NamedTuple):
    chains: int
    spread: float  # between the levels of a run
    moves: int  # of each chain at each level
    move_shares: tuple[float, float, float]  # redrawing a stretch, redrawing a share, and swapping


PLAIN = Effort(chains=128, spread=0.15, moves=4, move_shares=(0.2, 0.15, 0.65))
PLANTED = Effort(chains=192, spread=0.25, moves=5, move_shares=(0.14, 0.04, 0.82))
RESAMPLE_BELOW = 0.7  # the effective share of the chains
ACCEPTANCE = 0.3  # to which the pilot sets each move's strength

# Planting faults along a path.
SHORTEST_PLANTED_PATH = 5  # in edges
MOST_PLANTED_DIMENSION = 16  # a shot's gain takes a sum for each charge
MOST_OUTCOMES = 5_000_000
PLANTED_SHARE = 0.4  # of the path's edges
STRAYS = 2.5  # the chance of a stray, over the root of (d − 2) × the odds of its edge
MOST_STRAYS = 0.15
PLANTED_BOOST = 1.4  # of a typical fault's odds, at least: failures need faults off the path too
CAPPED_RATE = 0.002  # the share of the planted shots that pass the cap and fail
PLANTED_SHOTS = 18_000  # of a run
# How far a run has come, and the share of the cap that is left. Few failures have a very low gain.
CAP_COURSE = (0.0, 0.88, 1.0), (1.0, 0.3, 0.0)
CAP_STEP = 0.65  # between the levels of a run, on average
REPLANTED_SHARE = 0.15  # of a walk's edges, after each move
# A swap that changes the log of the gain by less has moved only faults far from the failure. It
# would cost a whole decoding, so only a share of such swaps is tried.
IDLE_CHANGE = 0.1
IDLE_SHARE = 0.1


def planting_bytes(detectors: int, dimension: int) -> int:
    """The memory that listing the outcomes may take, at a few two-qudit gates for each detector."""
    outcomes = min(3 * detectors * dimension**4, MOST_OUTCOMES)
    return 120 * outcomes if dimension <= MOST_PLANTED_DIMENSION else 0


def likely_shots(detectors: int) -> float:
    """About how many shots a run decodes. Its levels grow as the root of the size."""
    return PLAIN.chains * PLAIN.moves * (10 + 2 * float(detectors**0.5))
