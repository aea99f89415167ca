"""`cfps verify`: its exit codes and what it prints."""

import json
from dataclasses import replace

import pytest

import cfps
from cfps.cli import main
from cfps.generators import generate_with_plan

PROBLEM, PLAN = generate_with_plan(
    "grid", size=3, vehicles=2, stops=1, slack=0, planted=True, jobs=0, seed=0
)


@pytest.fixture
def check(tmp_path, capsys):
    def run(result, *flags):
        files = tmp_path / "instance.json", tmp_path / "result.json"
        cfps.save(PROBLEM, files[0])
        if result:
            cfps.save(result, files[1])
        with pytest.raises(SystemExit) as stopped:
            main(["verify", *map(str, files), *flags])
        return stopped.value.code, "".join(capsys.readouterr())

    return run


def test_a_valid_schedule(check):
    assert check(PLAN) == (0, f"valid: distance {PLAN.distance}\n")
    assert json.loads(check(PLAN, "--json")[1]) == {"format": 1, "valid": True, "faults": []}


def test_faults_keep_a_line_each(check):
    renamed = replace(PLAN, routes=(replace(PLAN.routes[0], id="[b]\n"), PLAN.routes[1]))
    assert check(renamed) == (
        3,
        "not valid: 2 faults\n  route r1 is missing\n  route [b]\\n is not in the instance\n",
    )


def test_a_result_without_a_schedule_is_not_valid(check):
    code, text = check(cfps.Result(cfps.Status.INFEASIBLE), "--json")
    assert code == 3
    assert json.loads(text)["faults"] == ["the result holds no schedule: its status is infeasible"]


def test_a_missing_file_is_bad_input(check):
    code, text = check(None)
    assert code == 2 and "result.json" in text
