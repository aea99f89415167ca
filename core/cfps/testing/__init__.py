"""Conformance suites for plugins. pytest collects a subclass that sets `plugin`:

    class TestMine(CoreStrategySuite):
        plugin = Mine()

`cases()` gives the small instances that the suites solve, for tests of your own.
"""

from cfps.testing.backends import BackendSuite
from cfps.testing.cores import CoreStrategySuite
from cfps.testing.guidance import GuidanceSuite
from cfps.testing.searches import Case, cases

__all__ = ["BackendSuite", "Case", "CoreStrategySuite", "GuidanceSuite", "cases"]
