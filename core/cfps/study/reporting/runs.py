"""The table with a row for each run: `runs.csv`, and what `load_rows` gives."""

from __future__ import annotations

from collections.abc import Sequence
from fractions import Fraction
from typing import Any

from cfps.problem.numbers import show
from cfps.problem.result import PHASES
from cfps.study.options import canonical, spelled
from cfps.study.records import FORMAT, Manifest, Row
from cfps.study.reporting.disagreements import refutations
from cfps.study.reporting.markup import Column, Table, as_csv
from cfps.study.reporting.scores import Score, score
from cfps.study.store import log_name, result_name

_RECORDED = (
    *("distance", "lower_bound", "gap", "seconds", "iterations", "first_seconds"),
    *("wall_seconds", "cpu_seconds", "memory_mb", "checks", "core_checks", "cores", "cuts"),
    *("mean_core_size", "max_core_size"),
)


def scored(manifest: Manifest, rows: Sequence[Row]) -> list[Score]:
    """Each row with its verdict, which depends on what the other runs found."""
    refuted = {refutation.wrong.run.key for refutation in refutations(rows)}
    return [score(row, manifest.goal, refuted) for row in rows]


def runs_csv(manifest: Manifest, scores: Sequence[Score]) -> str:
    """The text of `runs.csv`."""
    keys = _keys(manifest)
    entries = (_entry(manifest, each) for each in scores)
    rows = [[spelled(e[k]) if isinstance(e[k], bool) else e[k] for k in keys] for e in entries]
    return as_csv(Table("runs", "Runs", [Column(key, key) for key in keys], rows))


def plain_rows(manifest: Manifest, scores: Sequence[Score]) -> list[dict[str, Any]]:
    """The columns of `runs.csv`, with floats for distances and their exact text alongside."""
    keys, rows = _keys(manifest), []
    for each in scores:
        entry = _entry(manifest, each)
        row = {key: entry[key] for key in keys}
        for key in ("distance", "lower_bound"):
            exact: Fraction | None = entry[key]
            row[key] = None if exact is None else float(exact)
            row[f"exact_{key}"] = None if exact is None else show(exact)
        rows.append(row)
    return rows


def _keys(manifest: Manifest) -> list[str]:
    limit = [] if "time_limit" in manifest.axes else ["time_limit"]
    return [
        *("instance", "configuration", *manifest.axes, "seed", "repetition", "status", "verdict"),
        *_RECORDED,
        *(f"{phase}_seconds" for phase in PHASES),
        *limit,
        *("memory_limit", "reason", "host", "finished", "result", "log", "key", "format"),
    ]


def _entry(manifest: Manifest, score: Score) -> dict[str, Any]:
    run, record, configuration = score.row.run, score.row.record, score.row.configuration
    entry = {name: getattr(record, name) for name in (*_RECORDED, "status", "reason", "finished")}
    entry |= {f"{phase}_seconds": record.phases.get(phase) for phase in PHASES}
    for axis in manifest.axes:
        value = configuration.values.get(axis, configuration.settings.get(canonical(axis)))
        entry[axis] = spelled(value) if isinstance(value, list | dict) else value
    return entry | {
        "instance": score.row.instance.name,
        "configuration": configuration.name,
        "seed": run.seed,
        "repetition": run.repetition,
        "verdict": score.verdict,
        "time_limit": configuration.settings.get("time_limit"),
        "memory_limit": configuration.memory_limit,
        "host": record.machine.host,
        "result": result_name(run.key) if record.has_result else None,
        "log": log_name(run.key) if record.has_log else None,
        "key": run.key,
        "format": FORMAT,
    }
