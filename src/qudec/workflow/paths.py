"""Where the workflow's own files lie, and where a run keeps its work."""

from pathlib import Path

from qudec.support.fingerprint import PACKAGE, digest

_BUNDLE = PACKAGE / "workflow/bundle"
# The Snakefile's folder: inside the package when installed, else the checkout.
WORKFLOW = _BUNDLE if _BUNDLE.is_dir() else PACKAGE.parents[1]

# Relative to the working directory.
SHARDS = Path("results/shards")
WINDOWS = Path("results/windows")
RECEIPTS = Path("results/jobs")
GALLERY = Path("figures/index.json")
COSTS = RECEIPTS / "costs.json"
RUNS = RECEIPTS / "runs"
STAGES = RECEIPTS / "stages"
POSTED = RECEIPTS / "posted"
SUMMARY = RECEIPTS / "summary.json"
SEALS = RECEIPTS / "seals.json"
SCRATCH = Path(".snakemake/qudec")


def source_digest(*patterns: str) -> str:
    """A digest of the package's files that match, as a rule's parameter: an edit reruns it."""
    paths = sorted({path for pattern in patterns for path in PACKAGE.glob(pattern)})
    return digest(b"".join(path.read_bytes() for path in paths if path.is_file()))
