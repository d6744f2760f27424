"""The types of the planar model in the plane of V0 and n0, at the critical current."""

from neuromodels.figures.classes import TYPES
from neuromodels.figures.page import Page, setting, title
from neuromodels.figures.panels import map_panel, planar

WINDOW = {"V0": (-1.4, 0.1), "n0": (-0.82, 0.6)}
SMALL_EPS = 0.02


def draw(page: Page) -> None:
    ax = page.panels("A", width=5.2, height=4.4)["A"]
    neuron = planar(0, 0, SMALL_EPS)
    map_panel(page, ax, neuron, WINDOW)
    for index, (name, example) in enumerate(TYPES.items()):
        label = None if index else "example of a numbered type"
        ax.plot(example.V0, example.n0, "k.", label=label)
        place = example.V0, example.n0
        ax.annotate(name, place, (-2, -3), textcoords="offset points", size=8, va="top")
    title(ax, setting(neuron.system, "I_app", "eps"))
    page.legend(columns=3)
