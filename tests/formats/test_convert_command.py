"""`cfps convert`, and formats from plugins."""

import json

import pytest

import cfps
from helpers import DATA

SAMPLES = DATA / "formats"
PLUGIN = """
from dataclasses import dataclass
from cfps.formats.plugin import Format, Sketch
from cfps.plugin import hookimpl

@dataclass
class Chain(Format):
    name = "chain"
    step: str = "1"

    def recognises(self, source):
        return source.text.startswith("chain")

    def read(self, source):
        sketch, (_, first, second) = Sketch(source.path), source.text.split()
        sketch.road(sketch.node(first).id, sketch.node(second).id, self.step)
        return sketch.build()

@hookimpl
def cfps_formats():
    return [Chain()]
"""


def test_a_scenario_becomes_an_instance(cli, tmp_path):
    output = tmp_path / "yard.yaml"
    options = "--scen", SAMPLES / "yard.scen", "--agents", 1, "--horizon", "20.1", "--gamma", "1/3"
    code, printed, said = cli("convert", SAMPLES / "yard.map", *options, "-o", output)
    assert (code, printed) == (0, "")
    assert "warning: " in said and "10 nodes, 10 edges, 1 route\n" in said
    problem = cfps.load(output)
    assert (problem.horizon * 10, problem.gamma * 3) == (201, 1)


def test_a_result_becomes_a_timetable(cli, tmp_path):
    assert cli("convert", DATA / "v1/result.json", "-o", tmp_path / "t.csv")[0] == 0
    lines = (tmp_path / "t.csv").read_text("utf-8").splitlines()
    assert [line.split(",")[2] for line in lines[:4]] == ["node", "dock", "Süd", "007"]


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["yard.map", "--agents", "2"], "needs a scenario"),
        (["yard.scen", "--agents", "3"], "from 1 to 2"),
        (["yard.map", "--vehicle-type", "tug"], "format movingai: unknown option 'vehicle_type'"),
        (["hall.lif.json", "--vehicle-type", "x"], "the file has 'tug', 'lift'"),
        (["yard.map", "hall.graphml"], "hall.graphml: only tables can be joined"),
        (["yard.map", "--format", "moving"], "did you mean 'movingai'"),
        (["yard.map", "--format", "lif"], "yard.map: "),
        (["yard.map", "--horizon", "-1"], "horizon: must be 0 or more"),
        (["stops.csv"], "there is no plant"),
    ],
)
def test_a_refusal_leaves_the_output_alone(cli, write, monkeypatch, arguments, message):
    monkeypatch.chdir(SAMPLES)
    output = write("old.json", "old")
    code, _, said = cli("convert", *arguments, "-o", output)
    assert (code, output.read_text()) == (2, "old") and message in said


def test_an_input_is_never_overwritten(cli, write):
    original = (SAMPLES / "hall.lif.json").read_bytes()
    path = write("hall.json", original)
    assert cli("convert", path, "-o", path)[0] == 2
    assert path.read_bytes() == original


def test_a_plugin_adds_a_format(cli, write):
    plugin, file = write("chain.py", PLUGIN), write("line.csv", "chain a b")
    assert cfps.load(file, plugins=[plugin]).edges == (cfps.Edge("a", "b", 1),)
    _, printed, _ = cli("convert", file, "--plugin", plugin, "--option", "step=2.5")
    assert json.loads(printed)["edges"] == [{"from": "a", "to": "b", "length": 2.5}]
    code, _, said = cli("convert", write("short.txt", "chain a"), "--plugin", plugin)
    assert code == 1 and "format 'chain' failed: ValueError" in said
