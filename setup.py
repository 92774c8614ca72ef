"""Compile the kernels. Set QUDEC_BOUNDS_CHECK=1 for index checks, in Cython and in C."""

import json
import multiprocessing
import os
import runpy
import shutil
from pathlib import Path

from Cython.Build import cythonize
from setuptools import Extension, setup
from setuptools.command.build_ext import build_ext
from setuptools.command.build_py import build_py

SOURCE = Path("src")
PACKAGE = SOURCE / "qudec"
GENERATED = Path("build/cython")
WORKERS = min(os.cpu_count() or 1, 8)  # each compiler takes a few hundred megabytes
CHECKS_BOUNDS = os.environ.get("QUDEC_BOUNDS_CHECK") == "1"
# No fused multiply-add contraction: every instruction set must round alike.
COMPILE_FLAGS = ["-O3", "-g0", "-ffp-contract=off", "-fno-math-errno", "-fno-wrapv"]
if CHECKS_BOUNDS:
    COMPILE_FLAGS += ["-O1", "-fsanitize=bounds", "-fsanitize-undefined-trap-on-error"]
# Memory views are compiled once, here, and not into each kernel: that halves the build.
SHARED_UTILITIES = "qudec.support.native._cython"
WORKFLOW_FILES = [
    "Snakefile",
    "config.yaml",
    "envs/*",
    "presets/*.yaml",
    "profiles/*/*.yaml",
    "rules/*.smk",
    "scripts/*.py",
]

fingerprint = runpy.run_path(str(PACKAGE / "support/files/fingerprint.py"))
# Taken before compiling, so that an edit during the build still counts as stale.
KERNEL_RECORD = json.dumps(fingerprint["kernel_fingerprints"](PACKAGE), indent=1)


def kernel(path: Path) -> Extension:
    folders = [PACKAGE / "support/native", path.parent]
    return Extension(
        ".".join(path.relative_to(SOURCE).with_suffix("").parts),
        [str(path)],
        include_dirs=list(map(str, folders)),
        depends=[str(header) for folder in folders for header in sorted(folder.glob("*.h"))],
        extra_compile_args=COMPILE_FLAGS,
    )


def touch_changed_kernels() -> None:
    """The build goes by file times, and a restored or copied source can carry an old one."""
    record = GENERATED / fingerprint["BUILD_RECORD"]
    if GENERATED.exists():
        for name in fingerprint["changed_kernels"](PACKAGE, record):
            (PACKAGE / name).touch()
    GENERATED.mkdir(parents=True, exist_ok=True)
    record.write_text(KERNEL_RECORD)


class BuildKernels(build_ext):
    """Also record which sources were compiled, so that a stale kernel is refused."""

    def finalize_options(self) -> None:
        super().finalize_options()
        # Set here, because an editable install drops the options that `setup` is given.
        self.parallel = self.parallel or WORKERS

    def run(self) -> None:
        super().run()
        package = PACKAGE if self.inplace else Path(self.build_lib, "qudec")
        (package / fingerprint["BUILD_RECORD"]).write_text(KERNEL_RECORD)


class BuildWithWorkflow(build_py):
    """Also put the workflow into the package, for `qudec run` outside a checkout."""

    def run(self) -> None:
        super().run()
        if self.editable_mode:
            return
        bundle = Path(self.build_lib, "qudec/workflow/bundle")
        shutil.rmtree(bundle, ignore_errors=True)
        for pattern in WORKFLOW_FILES:
            for path in Path().glob(pattern):
                (bundle / path).parent.mkdir(parents=True, exist_ok=True)
                shutil.copy(path, bundle / path)


touch_changed_kernels()
setup(
    ext_modules=cythonize(
        [
            Extension(SHARED_UTILITIES, [], extra_compile_args=COMPILE_FLAGS),
            *(kernel(path) for path in sorted(SOURCE.rglob("*.pyx"))),
        ],
        shared_utility_qualified_name=SHARED_UTILITIES,
        build_dir=str(GENERATED),
        include_path=[str(SOURCE)],
        # A worker that is not forked would run this file again.
        nthreads=WORKERS if multiprocessing.get_start_method() == "fork" else 0,
        compiler_directives={
            "language_level": 3,
            "boundscheck": CHECKS_BOUNDS,
            "wraparound": False,
            "cdivision": True,
            "initializedcheck": False,
        },
    ),
    cmdclass={"build_ext": BuildKernels, "build_py": BuildWithWorkflow},
)
