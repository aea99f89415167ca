"""The models of a problem, in the formats that other solvers read."""

from cfps.export.capacity import capacity_smtlib
from cfps.export.paths import paths_dimacs

__all__ = ["capacity_smtlib", "paths_dimacs"]
