"""Setting up studies, real and made up, and watching their processes."""

import csv
import shutil
import subprocess
import sys
import time
from contextlib import contextmanager, suppress
from fractions import Fraction
from itertools import product
from pathlib import Path

import psutil

from cfps.study.instances import digest
from cfps.study.records import Configuration, Instance, Machine, Manifest, Record, Run, join
from cfps.study.store import Store
from helpers import ROOT

MACHINE = Machine("host", "processor", 2, 1024, "Linux", "3.11.0")


def write_study(folder, text):
    """A study of one instance that needs rerouting, with unruly.py beside it."""
    folder.mkdir(exist_ok=True)
    for source in (ROOT / "examples" / "crossing.json", Path(__file__).with_name("unruly.py")):
        if not (folder / source.name).exists():
            shutil.copy(source, folder)
    path = folder / "study.toml"
    start = "" if "instances" in text or "generate" in text else 'instances = ["*.json"]\n'
    path.write_text(start + text, encoding="utf-8")
    return path


def waiting_study(folder):
    """Two runs end at once, then the third waits for as long as `folder/gate` is there."""
    text = f"""plugins = ["unruly.py"]
        options.waits.folder = '{folder}'
        [matrix]
        guidance = ["sound", "honest", "waits", "none"]"""
    study = write_study(folder, text)
    (folder / "gate").touch()
    return study


def waiting_pids(folder):
    """The pids of each run that has reached the gate, and of its subprocess."""
    return [[int(pid) for pid in path.name.split("-")[1:]] for path in folder.glob("waiting-*")]


@contextmanager
def started(*arguments):
    """The command line in the background, in a process group of its own."""
    command = [sys.executable, "-m", "cfps", *map(str, arguments)]
    with subprocess.Popen(command, stderr=subprocess.PIPE, text=True, process_group=0) as process:
        try:
            yield process
        finally:
            process.kill()


def eventually(condition, seconds=90):
    deadline = time.monotonic() + seconds
    while not (value := condition()):
        assert time.monotonic() < deadline, "waited in vain"
        time.sleep(0.05)
    return value


def alive(pid):
    with suppress(psutil.NoSuchProcess):
        return psutil.Process(pid).status() != psutil.STATUS_ZOMBIE
    return False


def family(pid):
    return [process.pid for process in psutil.Process(pid).children(recursive=True)]


def read_csv(path):
    with open(path, encoding="utf-8", newline="") as file:
        return list(csv.DictReader(file))


def contents(folder):
    return {path: path.read_bytes() for path in folder.rglob("*") if path.is_file()}


def record(status, seconds=1.0, distance=None, bound=None, **more):
    bound = distance if status == "optimal" and bound is None else bound
    return Record(
        format=1,
        status=status,
        seconds=seconds,
        wall_seconds=seconds,
        cpu_seconds=seconds,
        distance=None if distance is None else Fraction(distance),
        lower_bound=None if bound is None else Fraction(bound),
        **{"machine": MACHINE, "finished": "2026-01-01T00:00:00+00:00", **more},
    )


def made_up(records, *, instances=None, goal="proof", limit=10, shift=1, folder=None):
    """`records` maps a configuration to a record, or None, for each instance."""
    count = len(next(iter(records.values())))
    names = instances or [f"i{index}" for index in range(count)]
    configurations = [
        Configuration(name, {"core": name}, {"time_limit": limit}, {}, limit, 100)
        for name in records
    ]
    cells = list(product(range(count), range(len(records))))
    runs = [Run(digest(f"{i} {c}"), i, c, 0, 0) for i, c in cells]
    entries = [Instance(name, digest(name)) for name in names]
    manifest = Manifest(1, "made up", goal, shift, ["core"], entries, configurations, runs)
    columns = list(records.values())
    ended = {r.key: done for r in runs if (done := columns[r.configuration][r.instance])}
    if folder:
        store = Store(folder)
        store.begin(manifest)
        for key, done in ended.items():
            store.save(key, done, None, "")
    return manifest, join(manifest, ended)
