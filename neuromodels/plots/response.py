"""A step response: the voltage, and under it the shape of the current."""

from typing import TYPE_CHECKING

from matplotlib.axes import Axes

from neuromodels.plots import style

if TYPE_CHECKING:
    from neuromodels.response import StepResponse

# As shares of the axes' height.
CURRENT_LEVELS = (0.03, 0.09)
ROOM_FOR_CURRENT = 0.22


def draw_response(response: "StepResponse", ax: Axes | None, colour: str) -> Axes:
    ax = style.axes(ax)
    neuron, t = response.neuron, response.t
    ax.axhline(response.rest, color=style.GREY, linewidth=0.5, linestyle=":")
    ax.plot(t, response[neuron.voltage], color=colour, linewidth=0.9)
    # Panels that share the voltage axis must each fit.
    spans = [
        other.dataLim.intervaly for other in ax.get_shared_y_axes().get_siblings(ax) if other.lines
    ]
    low, high = min(span[0] for span in spans), max(span[1] for span in spans)
    swing = high - low or 1.0
    ax.set(xlim=(t[0], t[-1]), ylim=(low - ROOM_FOR_CURRENT * swing, high + 0.05 * swing))

    hold = neuron.system.parameters[neuron.current]
    stepped = response[neuron.current][t.searchsorted(response.release)]
    base, top = CURRENT_LEVELS if stepped >= hold else CURRENT_LEVELS[::-1]
    ax.step(
        [t[0], response.onset, response.release, t[-1]],
        [base, top, base, base],
        where="post",
        color=style.GREY,
        linewidth=0.9,
        transform=ax.get_xaxis_transform(),
    )
    unit = neuron.system.units.get(neuron.current, "")
    ax.text(
        1,
        base + 0.01,
        f"{hold:.4g} → {stepped:.4g} {unit}".rstrip(),
        color=style.GREY,
        fontsize="x-small",
        ha="right",
        va="bottom",
        transform=ax.transAxes,
        parse_math=False,
    )
    style.label(
        ax, style.title_of(neuron.system, "t"), style.title_of(neuron.system, neuron.voltage)
    )
    return ax
