"""Every file of a user's that can change a decoder's counts is found, and no library's."""

import importlib
import sys

import pytest

from qudec.sampling.store.imported_files import imported_files

CLASS = "class Mine:\n    def predict_batch(self, detectors): ...\n"
CASES = {
    "re-exported": {"a/entry.py": "from real import Mine", "a/real.py": CLASS},
    "built": {
        "a/entry.py": "import factory\nMine = factory.make(3)",
        "a/factory.py": "def make(n):\n    return type('Mine', (), {})",
    },
    "elsewhere on the path": {"a/entry.py": f"import far, numpy, json\n{CLASS}", "b/far.py": ""},
    "in a package": {
        "a/entry.py": f"import kit.part\n{CLASS}",
        "a/kit/__init__.py": "from . import tuning",
        "a/kit/tuning.py": "",
        "a/kit/part.py": "",
    },
    "after a semicolon": {
        "a/entry.py": f"import os; from far import N\n{CLASS}",
        "b/far.py": "N=1",
    },
    "inside a function": {
        "a/entry.py": f"def later():\n    from space.lazy import N\n{CLASS}",
        "b/space/lazy.py": "N = 1",
    },
    "by a computed name": {
        "a/entry.py": f"import importlib\nhelper = importlib.import_module('f' + 'ar')\n{CLASS}",
        "b/far.py": "",
    },
}


@pytest.mark.parametrize("case", CASES)
def test_the_files_are_those_that_are_imported(case, tmp_path, monkeypatch):
    for name, text in (CASES[case] | {"a/unused.py": ""}).items():
        (tmp_path / name).parent.mkdir(parents=True, exist_ok=True)
        (tmp_path / name).write_text(f'"""\nimport unused\n"""\n{text}\n')
    for folder in "ab":
        monkeypatch.syspath_prepend(tmp_path / folder)
    before = set(sys.modules)
    try:
        found = imported_files("entry", importlib.import_module("entry").Mine)
    finally:
        for name in set(sys.modules) - before:
            del sys.modules[name]
    assert set(found) == {(tmp_path / name).resolve() for name in CASES[case]}
