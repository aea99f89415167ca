"""Figures in Matplotlib. Each function draws on `ax`, or on a new figure, and returns the axes."""

from cfps.plotting._bounds import plot_bounds
from cfps.plotting._gantt import plot_gantt
from cfps.plotting._map import plot_map
from cfps.plotting._time_space import plot_time_space

__all__ = ["plot_bounds", "plot_gantt", "plot_map", "plot_time_space"]
