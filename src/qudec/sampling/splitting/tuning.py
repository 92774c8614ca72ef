"""The constants of splitting. They decide its cost and its spread, and never its mean."""

# Raise it whenever a seed's runs change, so that stored runs are not mixed with new ones.
REVISION = 1

# The pilot raises the noise until this share of the shots fail. Below it, sampling costs more
# than a chain's steps; above it, the steps are many and each shot is slow to decode.
START_RATE = 0.01
PILOT_SHOTS = (256, 4096)  # at each level, and at one that may be the start
PILOT_SPREAD = 1.0  # between its levels, as `Tempering.step` defines it
MOST_START_SHOTS = 200_000

CHAINS = 256
SPREAD = 0.15  # between the levels of a run
MOVES = 4  # of each chain at each level
RESAMPLE_BELOW = 0.7  # the effective share of the chains

# How often each move is tried: redrawing a stretch, redrawing a share, and swapping.
MOVE_SHARES = (0.25, 0.25, 0.5)
ACCEPTANCE = 0.4  # to which the pilot sets each move's strength

DEFAULT_RUNS = 16


def likely_shots(detectors: int) -> float:
    """About how many shots a run decodes. Its levels grow as the root of the size."""
    return CHAINS * MOVES * (10 + 2.5 * float(detectors**0.5))
