"""Let a decoder's module be imported from beside the config file, in jobs too."""

import os
import sys
from collections.abc import Iterable
from pathlib import Path

from qudec.support.files.loading import FOLDERS_VARIABLE, user_folders


def use_plugin_folders(folders: Iterable[Path] = ()) -> None:
    """Search these folders, and those of the parent process, and hand them on to children.

    They go last on the path, so that a stray `random.py` there cannot replace the real one.
    """
    inherited = map(str, user_folders())
    names = list(dict.fromkeys([*(str(folder.resolve()) for folder in folders), *inherited]))
    os.environ[FOLDERS_VARIABLE] = os.pathsep.join(names)
    sys.path.extend(name for name in names if name not in sys.path)
