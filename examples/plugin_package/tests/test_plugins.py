from cfps_example import Insertion, MiniSat, Single

import cfps
from cfps.testing import BackendSuite, CoreStrategySuite, GuidanceSuite, cases


class TestInsertion(CoreStrategySuite):
    plugin = Insertion()


class TestSingle(GuidanceSuite):
    plugin = Single()


class TestMiniSat(BackendSuite):
    plugin = MiniSat()


def test_the_installed_plugins_are_found_by_name():
    case = cases()[0]
    names = {"core": "insertion", "guidance": "single", "path_backend": "minisat"}
    result = cfps.solve(case.problem, options={"single": {"most": 2}}, check=True, **names)
    assert result.distance == case.optimum
    assert result.settings["options"]["single"] == {"most": 2}
