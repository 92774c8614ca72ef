"""A user's decoder on the command line: what it is handed, and what is taken from it."""

import signal
import subprocess

import pytest
from workflow_runs import QUDEC, Folder

MODEL = "DIMENSION 7919\nDETECTORS 1\nOBSERVABLES 1\nERROR(0.1) D0=1 L0=7918\n"


@pytest.fixture
def folder(tmp_path):
    (tmp_path / "m.qdem").write_text(MODEL)
    (tmp_path / "in.csv").write_text("7000\n5\n")
    return Folder(tmp_path)


def decode(folder, answer, *flags, status=0):
    (folder.path / "mine.py").write_text(
        "import sys\nclass Mine:\n    def __init__(self, model): ...\n"
        f"    def predict_batch(self, detectors):\n        return {answer}\n"
    )
    arguments = ["decode", "m.qdem", "--in", "in.csv", "--decoder", "mine:Mine", *flags]
    return folder.qudec(*arguments, status=status)


def test_its_products_do_not_overflow(folder):
    assert decode(folder, "detectors * 7918 % 7919") == "919\n7914\n"


@pytest.mark.parametrize(
    ("answer", "message"),
    [
        ("detectors[:1]", "expected shape"),
        ("detectors / 2", "integers"),
        ("detectors + 7000", "from 0 to 7918"),
        ("sys.exit(0)", "called sys.exit(0)"),
    ],
)
def test_a_wrong_answer_is_refused_and_spoils_no_linked_file(folder, answer, message):
    (folder.path / "kept.csv").write_text("earlier")
    (folder.path / "link.csv").symlink_to("kept.csv")
    assert message in decode(folder, answer, "--out", "link.csv", status=2)
    assert folder.text("kept.csv") == "earlier"


def test_a_link_stays_a_link(folder):
    (folder.path / "link.csv").symlink_to("kept.csv")
    decode(folder, "0 * detectors", "--out", "link.csv")
    assert (folder.path / "link.csv").is_symlink()
    assert folder.text("kept.csv") == "0\n0\n"


def test_an_interrupted_sample_has_printed_its_finished_points():
    flags = "--decoder hdrg --dimension 3 --size 4 64 --p 0.1 --shots 10 1e12"
    with subprocess.Popen([*QUDEC, "sample", *flags.split()], stdout=subprocess.PIPE) as process:
        lines = [process.stdout.readline() for _ in range(2)]
        process.send_signal(signal.SIGINT)
    assert lines[1].startswith(b"sample,hdrg,3,4,0.1,10,")
    assert process.returncode == 128 + signal.SIGINT
