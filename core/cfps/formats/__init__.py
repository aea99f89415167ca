"""Reading and writing instances and results.

The readers are imported on first use, since every plugin imports this package.
"""

from __future__ import annotations

import os
from collections.abc import Iterable, Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Any

from cfps.errors import InputError
from cfps.files import FilePath, require_safe_outputs, write_atomically
from cfps.problem.data import Problem
from cfps.problem.result import Result

if TYPE_CHECKING:
    from cfps.problem.builder import Number

__all__ = ["convert", "from_networkx", "load", "load_result", "save"]


def load(path: FilePath, *, plugins: Iterable[object] = ()) -> Problem:
    """The problem in a file: an instance in JSON or YAML, or any format that `convert` reads."""
    return convert(path, plugins=plugins)


def load_result(path: FilePath) -> Result:
    """The result in a JSON or YAML file."""
    from cfps.formats.reading import read_result
    from cfps.formats.source import Source

    return read_result(Source.open(path))


def convert(
    source: FilePath | Sequence[FilePath | Problem],
    output: FilePath | None = None,
    *,
    format: str | None = None,
    horizon: Number | None = None,
    gamma: Number | None = None,
    plugins: Iterable[object] = (),
    **options: Any,
) -> Problem:
    """The problem in an outside format, also saved to `output` if that is given.

    `source` is a file, or a list of CSV tables with at most one plant: a file or a `Problem`.
    A file is recognised by its content, unless `format` names the first file's format.
    `horizon` and `gamma` replace the source's own. `options` are the format's, such as
    `vehicle_type`, `scen`, `agents`, `length` and `decimal`. Whatever is dropped, merged or
    rounded is told in a `UserWarning`.
    """
    from cfps.formats.reading import read_problem
    from cfps.formats.source import Source

    given = [source] if isinstance(source, str | os.PathLike | Problem) else list(source)
    if output is not None:
        require_safe_outputs([*given, *options.values()], [output])
    sources = [item if isinstance(item, Problem) else Source.open(item) for item in given]
    problem = read_problem(sources, format, plugins, options, horizon=horizon, gamma=gamma)
    if output is not None:
        save(problem, output)
    return problem


def from_networkx(graph: Any, *, length: str | None = None) -> Problem:
    """The plant in a NetworkX graph of any of the four classes. A node's id is `str(node)`.

    Nodes may have `hub`, and `x` and `y` or `pos`; edges `capacity`. `length` names the edge
    attribute that holds lengths, or is "euclidean". By default it is `length`, else `weight`,
    else the straight distance, else 1.
    """
    from cfps.formats.graphs import plant_from_graph

    return plant_from_graph(graph, length)


def save(item: Problem | Result, path: FilePath) -> None:
    """Write JSON, or YAML to a .yaml or .yml file, or a result's timetable to a .csv file."""
    from cfps.formats import instances, jsontext, results

    if not isinstance(item, Problem | Result):
        raise InputError(f"only a Problem or a Result can be saved, not a {type(item).__name__}")
    suffix = Path(path).suffix.lower()
    if suffix == ".csv":
        from cfps.formats.spreadsheet import timetable

        if isinstance(item, Problem):
            raise InputError("an instance is saved as .json or .yaml, not as CSV", file=str(path))
        write_atomically(path, timetable(item))
        return
    data = (
        results.result_to_data(item)
        if isinstance(item, Result)
        else instances.problem_to_data(item)
    )
    if suffix in (".yaml", ".yml"):
        from cfps.formats import yamltext

        write_atomically(path, yamltext.dumps(data))
    else:
        write_atomically(path, jsontext.dumps(data, indent=1) + "\n")
