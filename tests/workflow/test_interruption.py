"""Kills, rival runs and damaged shards."""

import csv
import os
import shutil
import signal
import subprocess
import time

from workflow_runs import study

# Decodes as HDRG, but waits at the last point for as long as the file `hold` exists.
STALLING = """
import pathlib, time, qudec

class Stalling(qudec.Decoder):
    def decode_batch(self, syndromes):
        while self.noise.p == 0.2 and pathlib.Path("hold").exists():
            pathlib.Path("held").touch()
            time.sleep(0.05)
        return qudec.make_decoder("hdrg", self.code, self.noise).decode_batch(syndromes)
"""


def counts(rows):
    return [(row["L"], row["p"], row["shots"], row["failures"]) for row in rows]


def test_the_same_command_resumes_after_sigkill(folder):
    rates = [0.08, 0.12, 0.2]
    (folder.path / "stalling.py").write_text(STALLING)
    (folder.path / "hold").touch()
    folder.configure(a=study(decoder="stalling:Stalling", p=rates))
    process = subprocess.Popen(folder.command(), cwd=folder.path, start_new_session=True)
    try:
        for _ in range(1200):
            if (folder.path / "held").exists() or process.poll() is not None:
                break
            time.sleep(0.1)
        assert "another run is working" in folder.snakemake(status=None)
        (line,) = folder.qudec("run", status=2).splitlines()
        assert "another run is working" in line
    finally:
        os.killpg(process.pid, signal.SIGKILL)
        process.wait()
    finished = folder.shards()
    assert len(finished) == 2
    (next(iter(finished)).parent / ".shard-0_shots-0-200.csv.0a1b.tmp").write_text("decoder,d")
    (folder.path / "hold").unlink()
    folder.snakemake()
    assert len(folder.new_shards(finished)) == 4
    flags = "--decoder hdrg --dimension 3 --size 4 8 --p 0.08 0.12 0.2 --shots 200"
    uninterrupted = csv.DictReader(folder.qudec("sample", *flags.split()).splitlines())
    assert counts(folder.table()) == counts(uninterrupted)


def test_bad_shards_are_named_and_deleting_them_repairs_the_run(folder):
    folder.configure(a=study(sizes=[4, 6, 8])).snakemake()
    table = folder.text()
    truncated, edited, doubled, foreign, original, other = sorted(folder.shards())
    truncated.write_bytes(truncated.read_bytes()[:-9])
    edited.write_text(edited.read_text().replace(",0,0,200,", ",0,0,200,1"))
    doubled.write_text(doubled.read_text() * 2)
    shutil.copy(other, foreign)
    copy = shutil.copy(original, original.with_name("copy.csv"))
    reasons = {
        truncated: "truncated",
        edited: "edited",
        doubled: "duplicated",
        foreign: "foreign",
        copy: "duplicate",
    }
    lines = folder.snakemake(status=None).splitlines()
    for path, reason in reasons.items():
        (line,) = [line for line in lines if str(path.relative_to(folder.path)) in line]
        assert reason in line
        path.unlink()
    shards = folder.shards()
    folder.snakemake()
    assert len(folder.new_shards(shards)) == 4
    assert folder.text() == table


def test_lost_bookkeeping_costs_no_shard(folder):
    folder.configure(a=study(p="auto")).snakemake()
    table, shards = folder.text(), folder.shards()
    for lost in ("results/windows", "results/jobs"):
        shutil.rmtree(folder.path / lost)
        folder.snakemake()
        assert not folder.new_shards(shards), lost
        assert folder.text() == table, lost
