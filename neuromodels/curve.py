"""The switch continued in two parameters: the border between the types of excitability."""

from collections.abc import Iterator, Mapping, Sequence

import numpy as np

import continuation as ct
from neuromodels.neuron import Neuron
from neuromodels.switch import Switch, find_switches, prepared

Window = Mapping[str, tuple[float, float]]

SLICES = (0.5, 0.0, 1.0, 0.25, 0.75)
"""Where across the window, in each parameter, switches are sought to start from."""
SAME_POINT = 1e-6


def switch_curve(neuron: Neuron, bounds: Window) -> ct.Diagram:
    """The transcritical curves in a window of two parameters.

    Along a branch, the neuron's voltage and current are their critical values.
    """
    neuron, window = checked_window(neuron, bounds)
    _, second = window
    equations = _Conditions(neuron, second)
    curves: list[ct.Diagram] = []
    for seed in _seeds(neuron, window):
        if not any(_passes_through(curve, seed, window) for curve in curves):
            curves.append(ct.trace_zeros(equations.system(seed), window, kind="transcritical"))
    if not curves:
        return ct.Diagram(neuron.system, window, [], [], {})
    branches = [branch for curve in curves for branch in curve.branches]
    return ct.Diagram(curves[0].system, window, branches, [], curves[0].settings)


def checked_window(neuron: Neuron, bounds: Window) -> tuple[Neuron, dict[str, tuple[float, float]]]:
    """The neuron, with adaptation variables among the two frozen, and the window in floats."""
    if not isinstance(bounds, Mapping) or len(bounds) != 2:
        raise ct.ModelError(
            "The bounds must name two different parameters, as in {'a': (0, 1), 'b': (0, 1)}."
        )
    initial = neuron.system.initial
    neuron = neuron.freeze(**{name: initial[name] for name in bounds if name in neuron.adaptation})
    window = {}
    for name, limits in bounds.items():
        if name != neuron.current:
            prepared(neuron, name)
        try:
            low, high = map(float, limits)
        except (TypeError, ValueError):
            low = high = np.nan
        if not -np.inf < low < high < np.inf:
            raise ct.ModelError(
                f"The bounds of {name!r} must be two finite numbers, low and high, not {limits!r}."
            )
        window[name] = (low, high)
    return neuron, window


def _seeds(neuron: Neuron, window: Window) -> Iterator[Switch]:
    for share in SLICES:
        for held, free in (tuple(window), tuple(window)[::-1]):
            (low, high), (least, most) = window[held], window[free]
            sliced = neuron.with_parameters(
                **{held: low + share * (high - low), free: least + 0.618 * (most - least)}
            )
            for switch in find_switches(sliced, free):
                if switch.at_threshold and least <= switch.value <= most:
                    yield switch


def _passes_through(curve: ct.Diagram, seed: Switch, window: Window) -> bool:
    neuron = seed.neuron
    (held,) = set(window) - {seed.parameter}
    return any(
        abs(point[seed.parameter] - seed.value) < SAME_POINT * np.ptp(window[seed.parameter])
        and abs(point[neuron.voltage] - seed.voltage) < SAME_POINT * np.ptp(neuron.voltages)
        for point in curve.at(**{held: neuron.system.parameters[held]})
    )


class _Conditions:
    """The conditions of a switch, as a system whose right-hand sides vanish there.

    Its unknowns are the voltage, the gates, the current, one parameter, and the gates' slopes:
    with the slow gates moving (`slopes`), and with them held (`fast_slopes`).
    """

    def __init__(self, neuron: Neuron, parameter: str) -> None:
        system = neuron.system
        self.neuron, self.parameter = neuron, parameter
        taken = {*system.states, *system.parameters, *system.definitions, *system.outputs}
        gates = neuron.clamp.gates
        self.slopes = _fresh_names("slope", gates, taken)
        self.fast_slopes = _fresh_names("fast_slope", gates[: -len(neuron.slow)], taken)

    def system(self, seed: Switch) -> ct.System:
        """Starting at this switch."""
        critical = seed.critical_neuron
        system = critical.system
        unknown = (self.neuron.current, self.parameter)
        clamped = critical.clamp.at(seed.voltage)
        fast = slice(1, 1 + len(self.fast_slopes))
        jacobian = clamped.jacobian[0]
        fast_slopes = -np.linalg.solve(jacobian[fast, fast], jacobian[fast, 0])
        initial = {name: column[0] for name, column in clamped.inputs.items()}
        initial |= {name: system.parameters[name] for name in unknown}
        initial |= zip(self.slopes.values(), clamped.slopes[0], strict=True)
        initial |= zip(self.fast_slopes.values(), fast_slopes, strict=True)
        return ct.System(
            self._equations(),
            parameters={k: v for k, v in system.parameters.items() if k not in unknown},
            definitions=system.definitions,
            initial=initial,
            domain={**system.domain, self.neuron.voltage: tuple(critical.voltages[[0, -1]])},
            units=system.units,
        )

    def _equations(self) -> dict[str, str]:
        neuron = self.neuron
        rates, voltage = neuron.system.equations, neuron.voltage
        singular = self._change(rates[voltage], self.fast_slopes)
        # What the slow gates add to the fast term, directly or by moving the fast gates.
        shares = {
            gate: f"({slope} - {self.fast_slopes[gate]})" if gate in self.fast_slopes else slope
            for gate, slope in self.slopes.items()
        }
        return {
            voltage: singular,
            **{gate: rates[gate] for gate in self.slopes},
            neuron.current: rates[voltage],
            self.parameter: " + ".join(_products(rates[voltage], shares)),
            **{u: self._change(rates[x], self.slopes) for x, u in self.slopes.items()},
            **{u: self._change(rates[x], self.fast_slopes) for x, u in self.fast_slopes.items()},
        }

    def _change(self, rate: str, slopes: Mapping[str, str]) -> str:
        """The derivative of a rate by the voltage, as these gates follow it."""
        return " + ".join([f"diff({rate}, {self.neuron.voltage})", *_products(rate, slopes)])


def _products(rate: str, factors: Mapping[str, str]) -> list[str]:
    return [f"diff({rate}, {gate})*{factor}" for gate, factor in factors.items()]


def _fresh_names(prefix: str, gates: Sequence[str], taken: set[str]) -> dict[str, str]:
    while any(f"{prefix}_{gate}" in taken for gate in gates):
        prefix += "_"
    return {gate: f"{prefix}_{gate}" for gate in gates}
