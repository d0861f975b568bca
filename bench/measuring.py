"""Runs commands and says what they cost."""
import math
import os
import subprocess
import tempfile
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

Command = Sequence[str | Path]


class Failure(Exception):
    """A command that is measured did not do its work."""


@dataclass(frozen=True)
class Cost:
    seconds: float
    """CPU time, user and system, of all threads."""
    megabytes: float
    """Peak resident memory, if it was asked for."""


@dataclass(frozen=True)
class Job:
    command: Command
    output: bytes | None = None
    """What it must print, if that is known."""
    may_fail: bool = False
    weigh: bool = False

    def run(self) -> Cost:
        with tempfile.TemporaryDirectory() as name:
            folder = Path(name)
            # A child's own peak starts at that of this interpreter, so a small process reports it.
            scales = ["/usr/bin/time", "-qf%M", "-o", folder / "peak"] if self.weigh else []
            with open(folder / "stdout", "wb") as out, open(folder / "stderr", "wb") as err:
                child = subprocess.Popen([*scales, *self.command], cwd=folder, stdout=out,
                                         stdin=subprocess.DEVNULL, stderr=err)
                _, status, usage = os.wait4(child.pid, 0)
                child.returncode = os.waitstatus_to_exitcode(status)
            shown = " ".join(map(str, self.command[:4]))
            if child.returncode not in ((0, 1) if self.may_fail else (0,)):
                errors = (folder / "stderr").read_text(errors="replace")[-500:]
                raise Failure(f"{shown}: exit status {child.returncode}\n{errors}")
            if self.output not in (None, (folder / "stdout").read_bytes()):
                raise Failure(f"{shown}: wrong output")
            peak = int((folder / "peak").read_text()) / 1024 if self.weigh else math.nan
            return Cost(usage.ru_utime + usage.ru_stime, peak)


def compare(jobs: Sequence[Job], rounds: int) -> list[Cost]:
    """Each job's cheapest run. The jobs take turns, so that a busy spell hits them alike."""
    turns = [[job.run() for job in jobs] for _ in range(rounds)]
    return [min(runs, key=lambda cost: cost.seconds) for runs in zip(*turns)]
