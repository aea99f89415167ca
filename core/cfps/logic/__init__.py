"""Formulas and solvers, with no knowledge of vehicles."""
