"""Reading and writing instances and results."""

from __future__ import annotations

from pathlib import Path
from typing import Any

from cfps.errors import InputError
from cfps.files import FilePath, write_atomically
from cfps.formats import jsontext
from cfps.formats.instances import problem_from_data, problem_to_data
from cfps.formats.results import result_from_data, result_to_data
from cfps.formats.text import read_text
from cfps.problem.data import Problem
from cfps.problem.result import Result


def _data(path: FilePath) -> Any:
    if Path(path).suffix.lower() in (".yaml", ".yml"):
        from cfps.formats import yamltext

        return yamltext.loads(read_text(path))
    return jsontext.loads(read_text(path))


def load(path: FilePath) -> Problem:
    """The problem in a file."""
    try:
        return problem_from_data(_data(path))
    except InputError as error:
        raise error.in_file(path) from None


def load_result(path: FilePath) -> Result:
    """The result in a JSON or YAML file."""
    try:
        return result_from_data(_data(path))
    except InputError as error:
        raise error.in_file(path) from None


def save(item: Problem | Result, path: FilePath) -> None:
    """Write JSON, or YAML to a .yaml or .yml file, or a result's timetable to a .csv file."""
    suffix = Path(path).suffix.lower()
    if suffix == ".csv":
        from cfps.formats.spreadsheet import timetable

        if not isinstance(item, Result):
            raise InputError("an instance is saved as .json or .yaml, not as CSV", file=str(path))
        write_atomically(path, timetable(item))
        return
    data = result_to_data(item) if isinstance(item, Result) else problem_to_data(item)
    if suffix in (".yaml", ".yml"):
        from cfps.formats import yamltext

        write_atomically(path, yamltext.dumps(data))
    else:
        write_atomically(path, jsontext.dumps(data, indent=1) + "\n")
