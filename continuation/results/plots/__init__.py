"""Figures of results. Importing this package imports matplotlib, so do it only to draw."""

from continuation.results.plots.diagram import plot_diagram
from continuation.results.plots.time_course import plot_time_course

__all__ = ["plot_diagram", "plot_time_course"]
