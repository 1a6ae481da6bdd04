"""Small deliveries, and follow-ups that misbehave inside a worker."""

import os
import signal
import tarfile
import tempfile
import time
from dataclasses import dataclass
from pathlib import Path

from jaxa_stac.config.options import load_options
from jaxa_stac.validation.find import plan
from jaxa_stac.validation.task import run_tasks
from jaxa_stac.workers.execution import Execution


def tile_id(number):
    return f"N000E{number:03}"


def write_tiles(folder, numbers):
    """Each is a product of one text file, which takes a millisecond."""
    folder.mkdir(exist_ok=True)
    for number in numbers:
        (folder / f"ALPSMLC30_{tile_id(number)}_QAI.txt").write_text("TOTAL_ACCURACY = G\n")
    return folder


def write_tar(path, numbers):
    with tempfile.TemporaryDirectory() as folder, tarfile.open(path, "w:gz") as archive:
        archive.add(write_tiles(Path(folder), numbers), "tiles")


def results(folder, follow_up, **execution):
    options = load_options(partial=True)
    return run_tasks(plan(folder, options).tasks, options, follow_up, Execution(**execution))


def outcomes(folder, follow_up, **execution):
    return [each for _, result in results(folder, follow_up, **execution) for each in result.products]


def unfinished(products):
    return {report.id: (report.status, report.not_checked[0].reason) for report, value in products if value is None}


def wait_for(condition, seconds=90):
    deadline = time.monotonic() + seconds
    while not (value := condition()):
        assert time.monotonic() < deadline
        time.sleep(0.02)
    return value


def process_id(checked):
    return checked.report, os.getpid()


@dataclass
class DieOn:
    numbers: tuple[int, ...]

    def __call__(self, checked):
        if checked.product.id in map(tile_id, self.numbers):
            tempfile.mkdtemp()
            os.kill(os.getpid(), signal.SIGKILL)
        return checked.report, True


@dataclass
class Stall:
    """Marks each product in `folder`, under its process's id. Product `number` waits for `until` marks."""

    folder: Path
    number: int
    until: int

    def __call__(self, checked):
        (self.folder / f"{checked.product.id} {os.getpid()}").touch()
        if checked.product.id == tile_id(self.number):
            with tempfile.TemporaryDirectory():
                wait_for(lambda: len(list(self.folder.iterdir())) >= self.until)
        return checked.report, checked.product.id

    def stalled_process(self):
        return int(wait_for(lambda: next(self.folder.glob(f"{tile_id(self.number)} *"), None)).name.split()[1])
