"""Names the decoder behind a method's counts, so that another's shards are never added to them.

A built-in decoder or measure declares a `revision`, and raises it whenever a count changes:
tests/sampling/test_revisions.py fails otherwise. If the torus with independent noise keeps its
counts, `torus_revision` stays behind. A user's decoder is named by a digest of its source.
"""

import re
from collections.abc import Iterable
from functools import cache
from pathlib import Path

from qudec.decoders.registry import BUILT_IN, decoder_class, decoder_target
from qudec.sampling.method import Method
from qudec.sampling.store.imported_files import imported_files
from qudec.support.files.fingerprint import digest, file_fingerprint
from qudec.support.files.opened_files import INSTALLED

# Raise it when a seed's errors change on any model but the paper's, whose errors never do.
MODELS_REVISION = 1

# qudec 0.1.0 named every method by a digest of its source. On the paper's model, revision 1 has
# that release's counts, and so keeps its names: for the built-in methods, and for the library
# beneath a user's decoder.
_RELEASED = {
    "HDRG": "95c6f4308635",
    "EnhancedHDRG": "0bec111f48ae",
    "SDRG": "f2920a0251f3",
    "BeliefCluster": "5e09d897b728",
    "Worm": "ae5c52fe84a3",
    "Matching": "71f16c2d1b59",
    "Percolation": "72b4c36176f2",
}
_RELEASED_LIBRARY = (
    *("6cbca4e0310d", "1b245965dfe3", "5a15d5d7dd65", "2a70c17f10d6", "f90c614c87d4"),
    *("a6dfc20ff13b", "08a621015598", "3814ad9b4f88", "a7dc9724cb4d", "4f289ce7edab"),
    *("72f255d0bc47", "b933a9dc79da", "73969fcc9029", "3998173e5f36", "4f0c1d8dbfe0"),
    *("79357a765170", "888f5b3ec6ff", "b59770c22ad5", "b9f90ad3d5a9"),
)


@cache
def revision(method: Method) -> str:
    """Text that changes whenever the method's counts on a given model may.

    >>> revision(Method.create(decoder="hdrg"))
    '95c6f4308635'
    """
    if method.members:
        return digest(" ".join(revision(member) for member in method.members))
    # Gaps come from the general kernels, on the torus too.
    on_torus = method.source.is_toric_code_capacity and method.selection.min_gap is None
    subject = method.subject
    files, is_built_in = own_files(method), subject.__module__.startswith("qudec.")
    declared = [_declared(subject, on_torus)] if is_built_in else []
    if on_torus and declared == ["r1"] and not files:
        return _RELEASED.get(subject.__name__, "r1")
    declared += [] if on_torus else [f"m{MODELS_REVISION}"]
    if not files:
        return "-".join(declared)
    parts = [*map(file_fingerprint, files), *declared, *_revised_decoders(files, on_torus)]
    return digest(" ".join(sorted([*parts, *_RELEASED_LIBRARY])))


def own_files(method: Method) -> tuple[Path, ...]:
    """The user's source files behind a method. A built-in one has none."""
    if method.members:
        return tuple(path for member in method.members for path in own_files(member))
    if method.is_measure or method.name in BUILT_IN:
        return ()
    return imported_files(decoder_target(method.name).partition(":")[0], method.subject)


def is_users(method: Method) -> bool:
    return any(
        not each.is_measure and each.name not in BUILT_IN for each in method.members or [method]
    )


@cache
def asks_for_coordinates(method: Method) -> bool:
    """Whether the user's own Python names those of our models, or those of stim's."""
    files = (path for path in own_files(method) if not INSTALLED.intersection(path.parts))
    sources = (path.read_bytes() for path in files if path.suffix == ".py")
    return any(re.search(rb"(\.|detector_)coordinates\b", source) for source in sources)


def _declared(kind: type, on_torus: bool) -> str:
    general = getattr(kind, "revision", 1)
    return f"r{getattr(kind, 'torus_revision', general) if on_torus else general}"


def _revised_decoders(files: Iterable[Path], on_torus: bool) -> list[str]:
    """The built-in decoders past revision 1 that the files mention, by name or by class."""
    text = " ".join(path.read_text(encoding="utf-8", errors="replace") for path in files)
    words = set(re.findall(r"[\w-]+", text))
    revisions = {
        name: _declared(decoder_class(name), on_torus)
        for name, target in BUILT_IN.items()
        if words & {name, target.partition(":")[2]}
    }
    return [f"{name} {declared}" for name, declared in revisions.items() if declared != "r1"]


@cache
def method_label(method: Method) -> str:
    """A readable file name that differs with the name, an option, the source or the revision."""
    identity = f"{method.name} {method.options_json} {method.source.words}".rstrip()
    words = re.findall(r"[A-Za-z0-9]+", identity)
    return f"{'-'.join(words)[:80]}_{digest(f'{identity} {revision(method)}')}"
