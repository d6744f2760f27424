"""The engine's view of a system: layout, sharing, conservation laws and refusals."""

import gc
import pickle
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest

import continuation as ct
from continuation.model.field import vector_field
from continuation.model.formulas import shared_formulas


def test_layout(probe):
    system = ct.System(
        {"x": "a - x*y", "y": "b*y**3"},
        {"b": 2, "a": 5},
        initial={"y": 4},
        domain={"y": (0, None)},
        outputs={"twice": "2*a*x", "x": "x", "clock": "t"},
    )
    field = vector_field(system, ("a",))
    assert field.inputs.tolist() == [0, 4, 2, 5, 0, 0, 0]
    assert (field.free_slots.tolist(), field.direction_slot) == ([3], 4)
    assert list(zip(field.rows, field.columns, strict=True)) == [(0, 0), (0, 1), (0, 2), (1, 1)]
    assert (field.lower.tolist(), field.upper.tolist()) == ([-np.inf, 0], [np.inf, np.inf])
    assert field.derived == ("twice",)
    assert field.derive(np.array([[1.0, 0, 3], [2, 0, 4]])).tolist() == [[6], [16]]
    at = probe(system, ("a",), [1, 2, 3], [1, 10, 100])
    assert at.f.tolist() == [1, 16]
    assert at.curvature.tolist() == [[-10, -1, 0], [0, 240, 0]]
    assert at.cubic.tolist() == [0, 12000]


def test_copies_share_their_code():
    system = ct.System({"x": "a - x**5"}, {"a": 1})
    copies = [system, system.with_parameters(a=2), pickle.loads(pickle.dumps(system))]
    assert len({vector_field(copy, ("a",)).linearization for copy in copies}) == 1


def test_optimised_code_gives_the_same_bits(probe):
    system = ct.System({"x": "a*x/(1 - exp(-x/3)) + 1/(1 + exp(x)) - x**3/7"}, {"a": 1.1})
    first = vector_field(system, ("a",)).linearization
    runs = [probe(system, ("a",), [0.37, 1.3], [0.3, 0.7]) for _ in range(8)]
    assert vector_field(system, ("a",)).linearization != first
    for name, value in vars(runs[0]).items():
        assert np.array_equal(getattr(runs[-1], name), value)


def test_a_field_outlives_the_caches():
    field = vector_field(ct.System({"x": "a - x"}, {"a": 1}, outputs={"y": "3*x"}), ("a",))
    assert field.derive(np.array([[2.0, 0.0]])) == 6
    shared_formulas.cache_clear()
    gc.collect()
    assert field.derive(np.array([[3.0, 0.0]])) == 9


def test_threads_building_models_at_once(probe):
    def slope(i):
        system = ct.System({"x": f"a*x**2 + {i % 5}*x"}, {"a": 1}).with_parameters(a=i)
        return probe(system, (), [1.0], [1.0]).jacobian[0, 0]

    with ThreadPoolExecutor(4) as pool:
        assert list(pool.map(slope, range(1, 41))) == [2 * i + i % 5 for i in range(1, 41)]


@pytest.mark.parametrize(
    ("text", "expected"),
    [("abs(x)", True), ("max(x, 0)", True), ("heav(a)", True), ("x % 2", True), ("abs(b)", False)],
)
def test_kinks(text, expected):
    system = ct.System({"x": f"a - x + {text} + 1/(1 + exp(x))"}, {"a": 1, "b": 1})
    assert vector_field(system, ("a",)).has_kinks is expected


def full_state(system, free, z):
    field = vector_field(system, free)
    values = [*z, *field.derive(np.array([z], dtype=float))[0]]
    return dict(zip([*field.states, *free, *field.derived], values, strict=True))


def test_enzyme_reaction_has_two_totals(probe):
    system = ct.System(
        {"s": "-bind + back*p", "e": "-bind + k2*c", "c": "bind - k2*c", "p": "k2*c - back*p"},
        {"k1": 2, "km": 1, "k2": 3, "back": 0.5},
        {"bind": "k1*s*e - km*c"},
        initial={"s": 5, "e": 1, "c": 0.5, "p": 2},
    )
    assert vector_field(system, ("k2",)).states == ("s", "e")
    state = full_state(system, ("k2",), [1, 0.25, 3])
    assert (state["c"], state["p"]) == (1.25, 5.25)
    at = probe(system, ("k2",), [1, 0.25, 3], [0, 0, 0])
    assert at.f == pytest.approx(system.rhs([1, 0.25, 1.25, 5.25])[:2])
    assert full_state(system.with_initial(e=2), ("k2",), [1, 0.25, 3])["c"] == 2.25


@pytest.mark.parametrize("size", [3, 40])
def test_markov_chain_with_voltage_dependent_rates(size):
    equations = {"v": "I - v - s0"}
    for i in range(size):
        gains = [f"{size - j}*up*s{j}" for j in [i - 1] if j >= 0]
        gains += [f"{j}*down*s{j}" for j in [i + 1] if j < size]
        equations[f"s{i}"] = (
            f"{' + '.join(gains)} - ({(size - i) * (i < size - 1)}*up + {i}*down)*s{i}"
        )
    rates = {"up": "0.1*(v + 40)/(1 - exp(-(v + 40)/10))", "down": "4e-5*exp(-v/18) + I"}
    system = ct.System(equations, {"I": 1}, rates, initial={"s0": 1})
    state = full_state(system, ("I",), [0, *[0.01] * (size - 1), 1])
    assert state[f"s{size - 1}"] == pytest.approx(1 - 0.01 * (size - 1))


@pytest.mark.parametrize(("ratio", "value"), [("r", 4), ("1/r", 0.25), ("(1 + r)/f", 10)])
def test_weights_follow_the_free_parameter(ratio, value):
    system = ct.System(
        {"cytosol": "flux", "store": f"-flux*({ratio})"},
        {"r": 2, "f": 0.5, "leak": 1},
        {"flux": "leak*(store - cytosol) - cytosol**2/(1 + cytosol**2)"},
        initial={"cytosol": 1, "store": 20},
    )
    assert full_state(system, ("r",), [2, 4])["store"] == pytest.approx(20 - value)


def test_laws_survive_a_change_of_units():
    flux = "(0.3*a/1e4 - 0.7*b/1e-4)"
    system = ct.System({"a": f"-1e4*{flux}", "b": f"1e-4*{flux}"}, initial={"a": 1e4})
    assert full_state(system, (), [0.25e4])["b"] == pytest.approx(0.75e-4)


def test_a_state_at_rest_keeps_its_initial_value():
    system = ct.System({"x": "c - x", "c": "on*(1 - c)"}, {"on": 0}, initial={"c": 7})
    assert full_state(system, (), [0])["c"] == 7
    assert vector_field(system.with_parameters(on=1), ()).states == ("x", "c")
    assert vector_field(system, ("on",)).states == ("x", "c")


@pytest.mark.parametrize("rate", ["(1 - clamp)*(1 - c)/3", "0 if t < clamp else 1 - c"])
def test_a_switch_can_stop_a_state(rate):
    system = ct.System({"x": "c - x", "c": rate}, {"clamp": 1}, initial={"c": 7}).hold_time(0.5)
    assert full_state(system, (), [0])["c"] == 7
    assert vector_field(system.with_parameters(clamp=0.25), ()).states == ("x", "c")


@pytest.mark.parametrize("leak", ["1e-9*y", "heav(y - 1e6)", "1e-30", "1e-30*y**2"])
def test_a_small_or_dormant_leak_is_no_law(leak):
    system = ct.System({"x": "y - x", "y": f"x - y - {leak}"})
    assert vector_field(system, ()).states == ("x", "y")


@pytest.mark.parametrize(
    ("free", "message"),
    [
        (("gain",), "Unknown parameter 'gain'. Did you mean 'Gain'"),
        (("x",), "'x' is a state.*freeze"),
        (("u",), "'u' is a definition"),
        (("idle",), "'idle' appears in no equation"),
        (("Gain", "Gain"), "named twice"),
    ],
)
def test_bad_free_parameter(free, message):
    system = ct.System({"x": "Gain - x"}, {"Gain": 1, "idle": 2}, {"u": "idle*x"})
    with pytest.raises(ct.ModelError, match=message):
        vector_field(system, free)


def test_time_is_named_and_can_be_held(probe):
    definitions = {"drive": "a + pulse", "pulse": "a/2 + 3*heav(t - 10)", "unused": "t"}
    system = ct.System({"x": "drive - x"}, {"a": 2}, definitions)
    assert not system.autonomous
    assert (system.rhs([0], t=9), system.rhs([0], t=10)) == (3, 6)
    with pytest.raises(ct.ModelError, match=r"3\*heav\(t - 10\) in the definition of pulse.*hold"):
        vector_field(system, ("a",))
    held = system.hold_time(20)
    assert held.autonomous
    assert probe(held, ("a",), [0, 2], [0, 0]).f == 6
    assert held.hold_time(0).rhs([0], t=50) == 3


def test_copies_share_only_what_their_changes_leave_alone():
    system = ct.System({"x": "p - a*x"}, {"p": 1, "a": 2}, initial={"x": 3})
    vector_field(system, ("p",))
    assert vector_field(system.with_parameters(a=5), ("p",)).inputs[:3].tolist() == [3, 1, 5]
    assert vector_field(system.with_initial(x=4), ("p",)).inputs[0] == 4
    assert vector_field(system.with_domain(x=(0, 9)), ("p",)).upper[0] == 9
    assert vector_field(system, ("p",)).upper[0] == np.inf
    assert system.rhs([1.0])[0] == -1 and system.with_parameters(a=5).rhs([1.0])[0] == -4
