"""The time of `cfps report` on 10,000 runs. The target is under 20 s.

    python benchmarks/report_speed.py

The folder is made up: the record of one real run, copied with seeded random times and endings
for 1,000 instances and 10 configurations. The whole command is timed, imports included.
"""

import subprocess
import sys
import tempfile
import time
from itertools import product
from pathlib import Path
from random import Random

from measure import finish, print_hardware, print_header, print_row
from msgspec.structs import replace

from cfps.study import load_rows, run_study
from cfps.study.records import Instance, Run
from cfps.study.store import Store

TARGET_SECONDS = 20
INSTANCES, CONFIGURATIONS, LIMIT = 1000, 10, 60.0


def fill(folder: Path) -> None:
    """Run a study of one run in `folder`, and blow it up."""
    study = folder.with_name("study.toml")
    study.write_text(f"generate = {{size = 6}}\ntime_limit = {LIMIT}\n")
    run_study(study, folder)
    store, random = Store(folder), Random(0)
    manifest = store.manifest()
    [real] = store.records(manifest).values()
    cells = product(range(INSTANCES), range(CONFIGURATIONS))
    runs = [Run(f"{number:020x}", i, c, 0, 0) for number, (i, c) in enumerate(cells)]
    instances = [Instance(f"plants/{i}.json", f"{i:020x}") for i in range(INSTANCES)]
    configurations = [
        replace(manifest.configurations[0], name=f"configuration {c}")
        for c in range(CONFIGURATIONS)
    ]
    store.begin(replace(manifest, instances=instances, configurations=configurations, runs=runs))
    for run in runs:
        seconds = min(LIMIT, random.lognormvariate(run.instance / 200 - 2, 1))
        seconds = min(LIMIT, seconds * (1 + run.configuration))
        phases = {phase: own * seconds / real.seconds for phase, own in real.phases.items()}
        times = dict.fromkeys(("seconds", "wall_seconds", "cpu_seconds"), seconds)
        status = "optimal" if seconds < LIMIT else "feasible"
        store.save(run.key, replace(real, status=status, phases=phases, **times), None, "")


if __name__ == "__main__":
    print_hardware("matplotlib")
    with tempfile.TemporaryDirectory() as home:
        folder = Path(home, "out")
        fill(folder)
        began = time.perf_counter()
        command = [sys.executable, "-m", "cfps", "report", folder]
        subprocess.run(command, check=True, stdout=subprocess.DEVNULL)
        seconds = time.perf_counter() - began
        print_header("runs", "cfps report (s)", "report.html (MB)")
        print_row(len(load_rows(folder)), seconds, (folder / "report.html").stat().st_size / 1e6)
    finish([f"the report took {seconds:.1f} s"] if seconds >= TARGET_SECONDS else [])
