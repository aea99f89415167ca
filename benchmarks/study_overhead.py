"""What a study adds to a run. The target is under 0.3 s.

    python benchmarks/study_overhead.py

The cost of a run is the time from one saved run to the next, less the search's own `seconds`:
the fork, reading the instance, the second verification and saving. Start-up and the report are
paid once a study, and are shown apart.
"""

import tempfile
import time
from itertools import pairwise
from pathlib import Path
from statistics import fmean

from measure import finish, print_hardware, print_header, print_row

from cfps.study import load_rows, run_study

TARGET_SECONDS = 0.3
CASES = ((6, 3, 100), (15, 20, 20), (30, 100, 5))  # the grid's side, vehicles, runs


def measure(size: int, vehicles: int, runs: int) -> list[str]:
    """Print one row, and give what went wrong."""
    saved: list[float] = []
    with tempfile.TemporaryDirectory() as home:
        study, folder = Path(home, "study.toml"), Path(home, "out")
        instance = f"generate = {{size = {size}, vehicles = {vehicles}}}"
        study.write_text(f"{instance}\nfirst = true\nrepetitions = {runs}\n")
        began = time.perf_counter()
        run_study(study, folder, on_progress=lambda *_: saved.append(time.perf_counter()))
        ended = time.perf_counter()
        rows = load_rows(folder)
    added = [b - a - row["seconds"] for (a, b), row in zip(pairwise(saved), rows, strict=True)]
    search = fmean(row["seconds"] for row in rows)
    print_row(vehicles, runs, search, fmean(added), max(added), saved[0] - began, ended - saved[-1])
    faults = [f"{vehicles} vehicles: {row['reason']}" for row in rows if row["verdict"] != "solved"]
    if fmean(added) >= TARGET_SECONDS:
        faults.append(f"{vehicles} vehicles: a run costs {fmean(added):.2f} s more")
    return faults


if __name__ == "__main__":
    print_hardware()
    times = ("search", "added, mean", "added, most", "start-up", "report")
    print_header("vehicles", "runs", *(f"{title} (s)" for title in times))
    finish([fault for case in CASES for fault in measure(*case)])
