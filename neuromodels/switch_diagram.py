"""The diagram of a switch, which knows where its branches are restorative and regenerative."""

from typing import TYPE_CHECKING

import continuation as ct
from neuromodels.arrays import Floats
from neuromodels.neuron import Neuron

if TYPE_CHECKING:
    from matplotlib.axes import Axes


class SwitchDiagram(ct.Diagram):
    """A diagram along the tied path. It is saved, and loads, as a plain `Diagram`."""

    def __init__(self, diagram: ct.Diagram, neuron: Neuron) -> None:
        parts = diagram.system, diagram.bounds, diagram.branches, diagram.points(), diagram.settings
        super().__init__(*parts)
        self.neuron = neuron

    def balance(self, branch: ct.Branch) -> Floats:
        """At each equilibrium of a branch: negative where restorative."""
        varied = {name: branch[name] for name in self.bounds}
        return self.neuron.terms(branch[self.neuron.voltage], varied).balance

    def plot(self, y: str | None = None, ax: "Axes | None" = None) -> "Axes":
        """As `Diagram.plot`, with the equilibria on bands coloured by their balance."""
        from neuromodels.plots.bands import draw_bands

        y = self.neuron.voltage if y is None else y
        own_figure = ax is None
        ax = super().plot(y, ax)
        (x,) = self.bounds
        curves = [
            (branch[x], branch[y], self.balance(branch))
            for branch in self.branches
            if branch.kind == "equilibrium" and y in branch.names
        ]
        draw_bands(ax, curves, legend_above=own_figure)
        return ax
