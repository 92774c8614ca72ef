"""Imports point one way, and the import paths that users know stay where they are."""

import importlib
import inspect
import re
import subprocess
import sys
from graphlib import TopologicalSorter
from pathlib import Path

import pytest

import qudec
from qudec.decoders.registry import BUILT_IN, decoder_class

PACKAGE = Path(qudec.__file__).parent
LAYERS = [
    *("support", "models", "decoders", "sampling", "tables", "analysis"),
    *("plots", "paper", "report", "workflow", "cli"),
]
IMPORT = re.compile(r"^\s*(?:from|c?import) qudec(?:\.| import )?(\w*)", re.MULTILINE)


def test_every_module_lies_in_a_layer():
    found = {path.relative_to(PACKAGE).parts[0] for path in PACKAGE.rglob("*.py")}
    assert found == {*LAYERS, "__init__.py"}


@pytest.mark.parametrize("layer", LAYERS)
def test_a_layer_imports_only_itself_and_those_before_it(layer):
    allowed = {*LAYERS[: LAYERS.index(layer) + 1], "__version__"}
    for path in (PACKAGE / layer).rglob("*"):
        if path.suffix in (".py", ".pyi", ".pyx", ".pxd"):
            assert set(IMPORT.findall(path.read_text(encoding="utf-8"))) <= allowed, path


@pytest.mark.parametrize(
    "target",
    [
        "qudec.decoders.base:Decoder",
        "qudec.decoders.hdrg:HDRG",
        "qudec.decoders.enhanced_hdrg:EnhancedHDRG",
        "qudec.decoders.sdrg:SDRG",
        "qudec.decoders.belief_cluster:BeliefCluster",
        "qudec.decoders.worm:Worm",
        "qudec.decoders.matching:Matching",
        "qudec.analysis.fit:fit_threshold",
    ],
)
def test_a_released_import_path_works(target):
    module, name = target.split(":")
    assert callable(getattr(importlib.import_module(module), name))


def public_callables():
    """What `qudec` exports, the built-in decoders, and the public methods of the classes."""
    exported = [getattr(qudec, name) for name in qudec.__all__]
    for each in [*exported, *map(decoder_class, BUILT_IN)]:
        yield each, each
        for name, method in inspect.getmembers(each, callable):
            if inspect.isclass(each) and not name.startswith("_"):
                yield each, method


def test_the_docstring_of_every_public_callable_or_of_its_class_names_each_argument():
    undocumented = []
    for owner, each in public_callables():
        own = inspect.getdoc(each) or ""
        words = {"self", *re.findall(r"\w+", f"{own} {inspect.getdoc(owner)}")}
        if (missing := set(inspect.signature(each).parameters) - words) or not own:
            undocumented.append((each.__qualname__, missing))
    assert not undocumented


def test_the_modules_of_models_import_each_other_in_no_circle():
    def name(path):
        return ".".join(path.relative_to(PACKAGE.parent).with_suffix("").parts)

    imports = {
        name(path).removesuffix(".__init__"): re.findall(
            r"^ *from (qudec\.models[\w.]*) import", path.read_text(encoding="utf-8"), re.M
        )
        for path in (PACKAGE / "models").rglob("*.py")
    }
    assert "qudec.models.model" in TopologicalSorter(imports).static_order()


def test_the_snakefile_and_the_simulation_jobs_start_without_the_slow_libraries():
    """A run starts hundreds of jobs, and each library would double the time of a short one."""
    modules = "hooks", "jobs.tasks", "planning.review", "jobs.aggregate"
    imports = "".join(f"import qudec.workflow.{name}; " for name in modules)
    command = [sys.executable, "-c", imports + "import sys; print(*sys.modules)"]
    loaded = subprocess.run(command, check=True, capture_output=True, text=True).stdout.split()
    assert "qudec.workflow.jobs.tasks" in loaded
    assert not {"scipy", "pandas", "matplotlib"} & set(loaded)
