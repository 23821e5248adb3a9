"""Timing whole programs, and talking to the workers that time single calls."""

import json
import os
import subprocess
import sys
import tempfile
import time
from collections.abc import Sequence
from pathlib import Path
from typing import NamedTuple, Self

ROOT = Path(__file__).resolve().parents[3]
UYPO = ROOT / "target/release/uypo"

Step = Sequence[str | Path]


class BenchmarkError(Exception):
    """A side failed, or the sides did not agree."""


class Sample(NamedTuple):
    seconds: float
    answer: str


def run(*command: str | Path) -> Sample:
    """Times a program from its start to its exit. The answer is what it printed."""
    arguments, environment = [str(part) for part in command], dict(os.environ)
    with tempfile.TemporaryFile("w+") as output, tempfile.TemporaryFile("w+") as errors:
        streams = [(os.POSIX_SPAWN_DUP2, output.fileno(), 1), (os.POSIX_SPAWN_DUP2, errors.fileno(), 2)]
        start = time.perf_counter()
        _, status = os.waitpid(os.posix_spawnp(arguments[0], arguments, environment, file_actions=streams), 0)
        seconds = time.perf_counter() - start
        output.seek(0)
        errors.seek(0)
        if status != 0:
            raise BenchmarkError(f"{' '.join(arguments)} failed:\n{errors.read()}")
        return Sample(seconds, output.read().strip())


def peak_memory(*command: str | Path) -> int:
    """In bytes. A child of this process would inherit its peak, so a small program starts it instead."""
    with tempfile.NamedTemporaryFile("r") as report:
        run("/usr/bin/time", "--format=%M", f"--output={report.name}", *command)
        return int(report.read()) * 1024


class Worker:
    """A process that performs steps and times each one itself."""

    def __init__(self, *command: str | Path) -> None:
        self.process = subprocess.Popen(command, stdin=subprocess.PIPE, stdout=subprocess.PIPE, text=True)

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.process.communicate()

    def each(self, *steps: Step) -> list[Sample]:
        assert self.process.stdin and self.process.stdout
        print(json.dumps(steps, default=str), file=self.process.stdin, flush=True)
        reply = self.process.stdout.readline()
        if not reply:
            raise BenchmarkError(f"a worker stopped during the steps that begin with {steps[0]}")
        return [Sample(*sample) for sample in json.loads(reply)]

    def total(self, *steps: Step) -> Sample:
        """The time of all the steps, and the answer of the last."""
        samples = self.each(*steps)
        return Sample(sum(sample.seconds for sample in samples), samples[-1].answer)


def uypo(database: Path | None = None) -> Worker:
    return opened(Worker(ROOT / "target/release/uypo-bench-worker"), database)


def doltlite(database: Path) -> Worker:
    return opened(Worker(sys.executable, Path(__file__).with_name("doltlite_worker.py")), database)


def opened(worker: Worker, database: Path | None) -> Worker:
    if database:
        worker.each(("open", database))
    return worker
