"""The regions of each type of excitability, under the curves that border them."""

from typing import TYPE_CHECKING

from matplotlib.axes import Axes

from neuromodels.plots import style

if TYPE_CHECKING:
    from neuromodels.type_map import ExcitabilityMap


def draw_map(chart: "ExcitabilityMap", ax: Axes | None) -> Axes:
    own_figure = ax is None
    ax = style.axes(ax)
    for name, colour in style.COLOURS.items():
        region = chart.types == name
        if region.any():
            ax.contourf(chart.x, chart.y, region, [0.5, 1.5], colors=[colour], alpha=style.TINT)
            ax.fill([], [], color=colour, alpha=style.TINT, linewidth=0, label=name)
    for diagram in (chart.bifurcations, chart.switch):
        if diagram is not None and diagram.branches:
            diagram.plot(ax=ax)
    (x, across), (y, up) = chart.bounds.items()
    ax.set(xlim=across, ylim=up)
    style.label(ax, style.title_of(chart.neuron.system, x), style.title_of(chart.neuron.system, y))
    style.legend(ax, above=own_figure, columns=3)
    return ax
