"""The report's tables."""

from __future__ import annotations

from collections import Counter, defaultdict
from collections.abc import Sequence
from statistics import fmean
from typing import get_args

from cfps.problem.result import PHASES
from cfps.study.records import Manifest
from cfps.study.reporting.disagreements import Refutation, label, shortest
from cfps.study.reporting.markup import Column, Table, Value
from cfps.study.reporting.scores import (
    Contestant,
    Score,
    Verdict,
    mean,
    solved_by_all,
    virtual_best,
)

_CONFIGURATION = Column("configuration", "Configuration", text=True)
_INSTANCE = Column("instance", "Instance", text=True)
_GOALS = {
    "proof": "a proven optimum or proven infeasibility",
    "schedule": "a first verified schedule or proven infeasibility",
}


def disagreements(found: Sequence[Refutation]) -> Table:
    """The claims that are false."""
    columns = [_INSTANCE, *(Column(k, k.title(), text=True) for k in ("run", "claim", "evidence"))]
    rows = [(r.wrong.instance.name, label(r.wrong), r.claim, r.evidence) for r in found]
    return Table("disagreements", "Disagreements", columns, rows)


def summary(manifest: Manifest, field: Sequence[Contestant], planned: int) -> Table:
    """How each configuration's runs ended, and how long they took. `planned` counts cases."""
    verdicts = get_args(Verdict)
    columns = [
        _CONFIGURATION,
        Column("runs", "Runs"),
        *(Column(verdict, verdict.capitalize()) for verdict in verdicts),
        Column("par2", "PAR-2 (s)"),
        Column("sgm", "SGM (s)"),
        Column("iterations", "Iter.", places=1),
        Column("gap_percent", "Gap (%)", places=2),
        Column("gap_runs", "n"),
    ]

    def row(each: Contestant, counts: Sequence[int | None], gaps: list[float]) -> list[Value]:
        times = each.par2, each.shifted_geometric_mean(manifest.shift)
        iterations = mean(score.row.record.iterations for score in each.solved)
        return [each.name, len(each.scores), *counts, *times, iterations, mean(gaps), len(gaps)]

    rows = []
    for each in field:
        counts = Counter(score.verdict for score in each.scores)
        rows.append(row(each, [counts[verdict] for verdict in verdicts], _least_gaps([each])))
    if field:
        best = virtual_best(field)
        unsolved = [None] * (len(verdicts) - 1)
        rows.append(row(best, [len(best.solved), *unsolved], _least_gaps(field)))
    return Table("summary", "Summary", columns, rows, _summary_note(manifest, field, planned))


def _gap(score: Score) -> float | None:
    gap = score.row.record.gap
    return None if gap is None or score.verdict == "wrong" else 100 * gap


def _least_gaps(field: Sequence[Contestant]) -> list[float]:
    cases = zip(*(map(_gap, each.scores) for each in field), strict=True)
    known = ([gap for gap in case if gap is not None] for case in cases)
    return [min(gaps) for gaps in known if gaps]


def _summary_note(manifest: Manifest, field: Sequence[Contestant], planned: int) -> str:
    limits = sorted({configuration.time_limit for configuration in manifest.configurations})
    cases = len(field[0].scores) if field else 0
    partial = f"Only {cases} of each configuration's {planned} runs count so far. "
    return (
        f"{partial if cases < planned else ''}"
        f"Solved: {_GOALS[manifest.goal]} within {' or '.join(f'{s:g}' for s in limits)} s. "
        "Unproven: ended early without that. An unsolved run counts as twice the limit in PAR-2, "
        f"and as the limit in the shifted geometric mean (SGM, shift {manifest.shift:g} s). "
        "Iterations are the mean over the solved runs only, and the gap over the n runs with "
        "both a schedule and a bound. The virtual best takes the best run on each instance, "
        "seed and repetition."
    )


def quality(field: Sequence[Contestant], scores: Sequence[Score]) -> Table:
    """How short the schedules are, proven or not."""
    best = shortest([score.row for score in scores])
    columns = [_CONFIGURATION, Column("runs", "Runs"), Column("schedules", "Schedules")]
    columns += [Column("shortest", "Shortest"), Column("excess_percent", "Excess (%)", places=2)]
    columns += [Column("infeasible", "Infeasible")]
    rows: list[list[Value]] = []
    for each in field:
        pairs = [
            (score.row.record.distance, best[score.row.instance.digest][0])
            for score in each.scores
            if score.row.record.distance is not None
        ]
        equal = sum(distance == least for distance, least in pairs)
        excess = mean(float(100 * (distance / least - 1)) for distance, least in pairs if least)
        proofs = [s for s in each.solved if s.row.record.status == "infeasible"]
        rows.append([each.name, len(each.scores), len(pairs), equal, excess, len(proofs)])
    note = (
        "Shortest counts the verified schedules that no run of the study beat. Excess is the mean "
        "distance above that best one, over the runs with a schedule only."
    )
    return Table("quality", "Schedules", columns, rows, note)


def effort(field: Sequence[Contestant]) -> Table:
    """The work of the search, on the cases that all have solved, so that it can be compared."""
    cases = solved_by_all(field)
    counted = {"iterations": "Iterations", "checks": "Checks", "core_checks": "Core checks"}
    counted |= {"cores": "Cores", "cuts": "Cuts", "memory_mb": "Memory (MB)"}
    columns = [_CONFIGURATION, Column("runs", "Runs"), Column("seconds", "Time (s)")]
    columns += [Column(key, title, places=1) for key, title in counted.items()]
    columns += [Column("core_size", "Core size", places=2)]
    rows: list[list[Value]] = []
    for each in field:
        records = [each.scores[case].row.record for case in cases] if each.solved else []
        means = [mean(getattr(r, key) for r in records) for key in ("seconds", *counted)]
        sized = [(r.mean_core_size, r.cores) for r in records if r.mean_core_size and r.cores]
        size = fmean(*zip(*sized, strict=True)) if sized else None
        rows.append([each.name, len(records), *means, size])
    total = len(field[0].scores) if field else 0
    note = (
        f"Means over the {len(cases)} of {total} runs that every configuration solved, apart from "
        "any that solved none. Timeouts and other unsolved runs are left out."
    )
    return Table("effort", "Search effort", columns, rows, note)


def phases(field: Sequence[Contestant]) -> Table:
    """Where the time went. A killed run reports no phases, so its time is a column of its own."""
    timed = (score.row.record.phases.items() for each in field for score in each.scores)
    used = {phase for pairs in timed for phase, seconds in pairs if seconds}
    names = [phase for phase in PHASES if phase in used] + sorted(used.difference(PHASES))
    columns = [_CONFIGURATION, *(Column(name, name.capitalize()) for name in names)]
    columns += [Column("other", "Other"), Column("no_answer", "No answer")]
    rows: list[list[Value]] = []
    for each in field:
        records = [score.row.record for score in each.scores]
        spent = [fmean(record.phases.get(name, 0) for record in records) for name in names]
        silent = fmean(r.seconds if r.iterations is None else 0 for r in records)
        other = max(0.0, fmean(record.seconds for record in records) - sum(spent) - silent)
        rows.append([each.name, *spent, other, silent])
    note = (
        "Mean seconds a run, over all runs, timeouts included. No answer is the time of the runs "
        "that were killed or failed, whose phases are not known."
    )
    return Table("phases", "Time by phase", columns, rows, note)


def instances(field: Sequence[Contestant], scores: Sequence[Score]) -> Table:
    """A row for each instance, and a column for each configuration."""
    best = shortest([score.row for score in scores])
    columns = [_INSTANCE, Column("distance", "Distance")]
    columns += [Column(each.name, each.name) for each in field]
    cases: dict[int, list[int]] = defaultdict(list)
    for index, score in enumerate(field[0].scores if field else []):
        cases[score.row.run.instance].append(index)
    rows: list[list[Value]] = []
    for indices in cases.values():
        instance = field[0].scores[indices[0]].row.instance
        distance = best[instance.digest][0] if instance.digest in best else None
        times = [_time([each.scores[index] for index in indices]) for each in field]
        rows.append([instance.name, distance, *times])
    note = (
        "The least verified distance, and the mean seconds over seeds and repetitions. Where a "
        "run is unsolved, the cell says so instead."
    )
    return Table("instances", "Time by instance", columns, rows, note)


def _time(scores: list[Score]) -> Value:
    verdicts = {score.verdict for score in scores}
    if verdicts == {"solved"}:
        return fmean(score.seconds for score in scores)
    solved = sum(score.solved for score in scores)
    return verdicts.pop() if len(verdicts) == 1 else f"{solved} of {len(scores)} solved"


def runs(scores: Sequence[Score]) -> Table:
    """The main columns of `runs.csv`."""
    columns = [_INSTANCE, _CONFIGURATION, Column("seed", "Seed"), Column("repetition", "Rep.")]
    columns += [Column("verdict", "Verdict", text=True)]
    recorded = [
        Column("status", "Status", text=True),
        Column("distance", "Distance"),
        Column("lower_bound", "Bound"),
        Column("seconds", "Time (s)"),
        Column("cpu_seconds", "CPU (s)"),
        Column("memory_mb", "MB", places=0),
        Column("iterations", "Iter."),
    ]
    rows: list[list[Value]] = [
        [
            *(s.row.instance.name, s.row.configuration.name, s.row.run.seed, s.row.run.repetition),
            s.verdict,
            *(getattr(s.row.record, column.key) for column in recorded),
        ]
        for s in scores
    ]
    return Table("runs", "Runs", [*columns, *recorded], rows)
