"""The granule cell: its switch in h_CaN and h_NaR, and step responses on either side."""

import neuromodels as nm
from neuromodels.catalog import reference_of
from neuromodels.figures.page import Page
from neuromodels.figures.panels import SIDES, map_panel, protocol_panel
from neuromodels.reference import StepProtocol

WINDOW = {"h_CaN": (0, 0.33), "h_NaR": (0, 1)}
PLATEAU_FIRING = StepProtocol({"h_CaN": 0.1}, 4.85, 0.15, 300, before=50, after=400)
"""Between the paper's two values. At its 0.3 the plateau is flat."""


def draw(page: Page) -> None:
    panels = page.panels("A A A; B1 B2 B3", height=4.8, height_ratios=(2.6, 2.2))
    cell, chart = nm.model("granule"), panels["A"]
    map_panel(page, chart, cell, WINDOW)
    below, above = (reference_of("granule").protocols[kind] for kind in SIDES)
    for name, protocol in {"B1": below, "B2": PLATEAU_FIRING, "B3": above}.items():
        if name != "B1":
            panels[name].sharey(panels["B1"])
        values = protocol_panel(panels[name], cell, protocol).system.parameters
        place = values["h_CaN"], values["h_NaR"]
        chart.plot(*place, "k.")
        chart.annotate(name, place, (0, 4), textcoords="offset points", ha="center", fontsize=8)
    page.legend(columns=3)
