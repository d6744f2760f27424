"""The f–I curve, read off the branches of cycles, and Hodgkin's class."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import TYPE_CHECKING

import numpy as np

import continuation as ct
from neuromodels import spikes
from neuromodels.arrays import Bools, Floats
from neuromodels.neuron import Neuron
from neuromodels.switch import Bounds, window_of

if TYPE_CHECKING:
    from matplotlib.axes import Axes

Range = tuple[float, float]

HERTZ = {"ms": 1000.0, "s": 1.0}
SAME_CURRENT = 1e-6
"""As a share of the window. A SNIC's cycles reach its fold to within this."""


@dataclass(frozen=True, eq=False, repr=False)
class FiringRate:
    """The rate of stable firing against the applied current."""

    neuron: Neuron
    diagram: ct.Diagram
    current: Floats
    rate: Floats
    """In `unit`, for each entry of `current`. NaN in both parts separate stretches."""
    unit: str
    hodgkin_class: int | None
    """1 if firing starts at zero rate, 2 at a finite one, 3 if there is none in the window.

    None if the window starts above the onset, or the diagram is too incomplete to tell.
    """
    onset: ct.Point | None
    """The bifurcation that ends rest as the current rises, if the window holds it."""
    rest_range: Range | None
    """The currents at which the neuron can rest."""
    bistable_range: Range | None
    """The currents at which rest and firing coexist."""

    def plot(self, ax: "Axes | None" = None, *, color: str = "black") -> "Axes":
        from neuromodels.plots.firing import draw_firing_rate

        return draw_firing_rate(self, ax, color)

    def __repr__(self) -> str:
        return f"<FiringRate: class {self.hodgkin_class}>"

    def __str__(self) -> str:
        name = self.neuron.current
        onset = self.onset and f"{self.onset.kind} at {name} = {self.onset[name]:.10g}"
        bistable = self.bistable_range and "{} from {:.10g} to {:.10g}".format(
            name, *self.bistable_range
        )
        rates = self.rate[np.isfinite(self.rate)]
        rows = {
            "class": "I" * (self.hodgkin_class or 0) or "unknown",
            "onset": onset,
            "rate": len(rates) and f"{rates.min():.5g} to {rates.max():.5g} {self.unit}".rstrip(),
            "bistable": bistable,
        }
        return "\n".join(f"{title:<10}{text or 'none'}" for title, text in rows.items())


def firing_rate(neuron: Neuron, bounds: Bounds, *, spike_level: float | None = None) -> FiringRate:
    """The f–I curve in a window of the current, `(low, high)`.

    Firing is a stable cycle that crosses `spike_level`, by default −20 mV.
    """
    diagram = ct.trace(neuron.system, window_of(neuron.current, bounds), cycles=True)
    level = spikes.spike_level(neuron) if spike_level is None else spike_level
    time_unit = neuron.system.units.get("t", "")
    stretches = list(_firing_stretches(diagram, neuron, level))
    gap = np.full((1, 2), np.nan)
    table = np.vstack([gap, *(part for stretch in stretches for part in (stretch, gap))])[1:-1]
    rest, onset = _resting_branch(diagram, neuron)
    ((low, high),) = diagram.bounds.values()
    spans = [(float(stretch[:, 0].min()), float(stretch[:, 0].max())) for stretch in stretches]
    return FiringRate(
        neuron=neuron,
        diagram=diagram,
        current=table[:, 0],
        rate=table[:, 1] * HERTZ.get(time_unit, 1.0),
        unit="Hz" if time_unit in HERTZ else time_unit and f"1/{time_unit}",
        hodgkin_class=_hodgkin_class(bool(stretches), rest, onset, diagram),
        onset=onset,
        rest_range=rest,
        bistable_range=_overlap(rest, spans, SAME_CURRENT * (high - low)),
    )


def _firing_stretches(diagram: ct.Diagram, neuron: Neuron, level: float) -> Iterator[Floats]:
    """Rows of the current and the spikes per unit time, for each stretch of stable firing."""
    ends = diagram.points("snic") + diagram.points("homoclinic")
    for branch in diagram.branches:
        if branch.kind != "cycle":
            continue
        orbits = map(branch.orbit, range(len(branch)))
        counts = np.array(
            [len(spikes.upward_crossings(o.t, o[neuron.voltage], level)) for o in orbits]
        )
        rows = np.column_stack([branch[neuron.current], counts / branch.period])
        for row, end in zip((0, -1), branch.ends, strict=True):
            if end == "infinite_period" and ends:
                limit = min((p[neuron.current] for p in ends), key=lambda i: abs(i - rows[row, 0]))
                rows[row] = limit, 0.0
        spiking = (counts[:-1] > 0) & (counts[1:] > 0)
        for run in _runs(_stable_segments(branch) & spiking):
            yield rows[run]


def _resting_branch(diagram: ct.Diagram, neuron: Neuron) -> tuple[Range | None, ct.Point | None]:
    """The currents of the stable stretch that reaches the lowest voltage, and the point ending it.

    A stretch above the knees of the fast subsystem is a depolarisation block, not rest.
    """
    stretches = [
        (branch[neuron.voltage][run], branch[neuron.current][run])
        for branch in diagram.branches
        if branch.kind == "equilibrium"
        for run in _runs(_stable_segments(branch))
    ]
    if not stretches:
        return None, None
    voltages, currents = min(stretches, key=lambda stretch: stretch[0].min())
    if voltages.min() > spikes.highest_possible_rest(neuron):
        return None, None
    top = voltages.argmax()
    tolerance = SAME_CURRENT * np.ptp(diagram.bounds[neuron.current])
    ending = [
        point
        for kind in ("snic", "fold", "hopf", "branch_point")  # a SNIC is also a fold
        for point in diagram.points(kind)
        if abs(point[neuron.current] - currents[top]) <= tolerance
        and abs(point[neuron.voltage] - voltages[top]) <= 1e-3 * np.ptp(neuron.voltages)
    ]
    return (float(currents.min()), float(currents.max())), ending[0] if ending else None


def _hodgkin_class(
    fires: bool, rest: Range | None, onset: ct.Point | None, diagram: ct.Diagram
) -> int | None:
    if rest is None:
        return None
    if onset is not None and onset.kind == "snic":
        return 1
    # A branch that was lost may have led to firing, or to a SNIC at this fold.
    if diagram.failures() and not (fires and onset is not None and onset.kind == "hopf"):
        return None
    return 2 if fires else 3


def _overlap(rest: Range | None, spans: list[Range], least: float) -> Range | None:
    if rest is None:
        return None
    shared = [(max(rest[0], low), min(rest[1], high)) for low, high in spans]
    shared = [(low, high) for low, high in shared if high - low > least]
    return (min(low for low, _ in shared), max(high for _, high in shared)) if shared else None


def _stable_segments(branch: ct.Branch) -> Bools:
    return branch.stable[:-1] | branch.stable[1:]


def _runs(segments: Bools) -> list[slice]:
    """The rows of each unbroken run of chosen segments."""
    edges = np.flatnonzero(np.diff(segments, prepend=False, append=False))
    return [slice(start, stop + 1) for start, stop in edges.reshape(-1, 2)]
