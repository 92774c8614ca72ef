"""Compile the kernels. Set QUDEC_BOUNDS_CHECK=1 to turn Cython's index checks back on."""

import os
from pathlib import Path

from Cython.Build import cythonize
from setuptools import Extension, setup

SOURCE = Path("src")
# No fused multiply-add contraction: every instruction set must round alike.
COMPILE_FLAGS = ["-O3", "-g0", "-ffp-contract=off", "-fno-math-errno", "-fno-wrapv"]


def kernel(path: Path) -> Extension:
    return Extension(
        ".".join(path.relative_to(SOURCE).with_suffix("").parts),
        [str(path)],
        include_dirs=[str(SOURCE / "qudec"), str(path.parent)],
        depends=[str(header) for header in sorted(SOURCE.rglob("*.h"))],
        extra_compile_args=COMPILE_FLAGS,
    )


setup(
    ext_modules=cythonize(
        [kernel(path) for path in sorted(SOURCE.rglob("*.pyx"))],
        build_dir="build/cython",
        include_path=[str(SOURCE)],
        compiler_directives={
            "language_level": 3,
            "boundscheck": os.environ.get("QUDEC_BOUNDS_CHECK") == "1",
            "wraparound": False,
            "cdivision": True,
            "initializedcheck": False,
        },
    ),
    options={"build_ext": {"parallel": os.cpu_count()}},
)
