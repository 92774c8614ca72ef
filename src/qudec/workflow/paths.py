"""Where the workflow's own files lie, and where a run keeps its work."""

from pathlib import Path

from qudec.support.files.fingerprint import PACKAGE, digest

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
CHECKSUMS = RECEIPTS / "checksums.json"
SCRATCH = Path(".snakemake/qudec")


def source_digest(*names: str) -> str:
    """A digest of these files and folders of the package, for a rule that an edit must rerun."""
    paths: set[Path] = set()
    for source in (PACKAGE / name for name in names):
        if source.is_dir():
            paths.update(source.rglob("*.py"), source.rglob("*.jinja"))
        else:
            paths.add(source)
    return digest(b"".join(path.read_bytes() for path in sorted(paths) if path.name[0] != "."))
