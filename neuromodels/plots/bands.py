"""Bands under branches of equilibria, coloured by the sign of the balance."""

from collections.abc import Iterable

import numpy as np
from matplotlib.axes import Axes
from matplotlib.colors import to_rgb

from neuromodels.arrays import Floats
from neuromodels.plots import style

BAND_WIDTH = 5.5
UNDER_CURVES = 1.5


def draw_bands(
    ax: Axes, curves: Iterable[tuple[Floats, Floats, Floats]], *, legend_above: bool
) -> None:
    """Each curve is x, y and the balance along it."""
    rows = [row for curve in curves for row in (_cut(np.column_stack(curve)), [[np.nan] * 3])]
    if not rows:
        return
    x, y, balance = np.vstack(rows).T
    for name, sign in (("restorative", -1), ("regenerative", 1)):
        # Opaque, so that bands which cross do not darken.
        tint = 1 - style.TINT * (1 - np.array(to_rgb(style.COLOURS[name])))
        ax.plot(
            x,
            np.where(sign * balance >= 0, y, np.nan),
            color=tint,
            linewidth=BAND_WIDTH,
            solid_capstyle="butt",
            zorder=UNDER_CURVES,
            label=name,
            scalex=False,
            scaley=False,
        )
    style.legend(ax, above=legend_above)


def _cut(rows: Floats) -> Floats:
    """Add a row wherever the balance, the last column, passes through zero."""
    before = np.flatnonzero(np.sign(rows[:-1, -1]) * np.sign(rows[1:, -1]) < 0)
    share = rows[before, -1] / (rows[before, -1] - rows[before + 1, -1])
    crossings = rows[before] + share[:, None] * (rows[before + 1] - rows[before])
    crossings[:, -1] = 0
    return np.insert(rows, before + 1, crossings, axis=0)
