"""Responses to a periodic forcing, against closed forms."""

import json
import math

import numpy as np
import pytest
from numpy.testing import assert_allclose

import continuation as ct
from neuromodels.cli import program

LINEAR = ct.System({"x": "-k*x + A*cos(w*t)"}, {"k": 0.5, "A": 1, "w": 1}, forcing_period="2*pi/w")
ADLER = ct.System({"p": "1 - K*sin(p - w*t)"}, {"K": 0.3, "w": 1}, forcing_period="2*pi/w")
# In the frame that turns with the drive, R = |z|² solves R((1 - R)² + (w - 3)²) = F².
LANDAU = ct.System(
    {"x": "x - 3*y - x*R + F*cos(w*t)", "y": "y + 3*x - y*R + F*sin(w*t)"},
    {"w": 3, "F": 0.3},
    {"R": "x**2 + y**2"},
    {"x": 1},
    forcing_period="2*pi/w",
)


def test_a_linear_response_has_its_gain_its_phase_and_its_multiplier(tmp_path):
    ct.trace(LINEAR, {"w": (0.5, 3)}).save(tmp_path / "linear.h5")
    diagram = ct.load(tmp_path / "linear.h5")
    assert diagram.system == LINEAR and len(diagram.branches) == 1
    (cycle,) = diagram.at(w=2)
    times = np.linspace(0, 3, 7)
    assert_allclose(cycle.orbit().at(times)["x"], (np.exp(2j * times) / (0.5 + 2j)).real, atol=1e-6)
    assert_allclose(cycle.multipliers, [1, math.exp(-math.pi / 2)], rtol=1e-7)
    assert cycle.winding == {"forcing": 1} and cycle.stable
    simulated = ct.simulate(LINEAR.with_parameters(w=2), 3, initial=cycle)
    assert simulated["x"][-1] == pytest.approx(cycle.orbit().at(3)["x"][0], abs=1e-6)
    with pytest.raises(ct.ModelError, match="locked to the forcing"):
        diagram.phase_response(cycle)


def test_a_file_keeps_the_start_of_time(tmp_path):
    late = ct.System({"x": "a*cos(t) - x"}, {"a": 1}, start_time=5, forcing_period="2*pi")
    ct.trace(late, {"a": (0, 1)}, search=False).save(tmp_path / "late.h5")
    assert ct.read_model(tmp_path / "late.h5") == late


def test_pulses_give_one_branch_whose_every_value_is_solved_for():
    system = ct.System({"x": "-x + (mod(t, T) < 1)"}, {"T": 2}, forcing_period="T")
    diagram = ct.trace(system, {"T": (1.5, 8)})
    assert len(diagram.branches) == 1 and diagram.branches[0].trusted.all()
    for period in np.linspace(1.6, 7.9, 12):
        (cycle,) = diagram.at(T=period)
        assert cycle.orbit()["x"][0] == pytest.approx(math.expm1(1) / math.expm1(period), abs=1e-6)


@pytest.mark.parametrize("onset", [0, 7, 8])
def test_a_brief_pulse_is_never_stepped_over(onset):
    pulse = f"(mod(t, T) >= {onset})*(mod(t, T) < {onset} + 0.2)"
    diagram = ct.trace(ct.System({"x": f"{pulse} - x/10"}, {"T": 50}).forced("T"), {"T": (20, 100)})
    (branch,) = diagram.branches
    assert_allclose(branch["x"], 2 / branch["T"], rtol=1e-5)
    peaks = 10 * math.expm1(-0.02) / np.expm1(-branch["T"] / 10)
    assert_allclose(branch.maximum("x"), peaks, rtol=1e-3)
    assert not diagram.unresolved


def test_the_search_finds_the_locked_pair_and_the_small_response_that_repels():
    diagram = ct.trace(LANDAU, {"w": (2.5, 3.5)}, effort=0.3)
    sizes = sorted(cycle.maximum("x") ** 2 for cycle in diagram.at(w=3.1))
    assert sizes == pytest.approx(np.sort(np.roots([1, -2, 1.01, -0.09])), rel=1e-5)
    folds = diagram.points("cycle_fold")
    for fold in folds:
        size, detuning = fold.maximum("x") ** 2, fold["w"] - 3
        assert (1 - size) * (1 - 3 * size) + detuning**2 == pytest.approx(0, abs=1e-5)
    ends = [(part.low, part.high, part.reason) for part in diagram.unresolved]
    assert ends == [(2.5, folds[0]["w"], "irregular"), (folds[1]["w"], 3.5, "irregular")]


def test_a_torus_is_born_where_the_response_has_half_the_free_size():
    diagram = ct.trace(LANDAU.with_parameters(F=0.7), {"w": (3, 4)}, search=False)
    (torus,) = diagram.points("torus")
    assert torus["w"] == pytest.approx(3 + math.sqrt(0.73)) and torus.criticality == "supercritical"
    assert diagram.sensitivity(torus)["F"] == pytest.approx(1.4 / math.sqrt(0.73), rel=1e-4)


def test_a_pumped_oscillator_doubles_its_period_at_mathieus_threshold():
    """To first order in the damping d, the pump A cos 2t overcomes it at A = 2 d."""
    equations = {"x": "v", "v": "-0.02*v - (1 + A*cos(2*t))*x - v**3"}
    system = ct.System(equations, {"A": 0.01}, scales={"x": 0.1, "v": 0.1}, forcing_period="pi")
    diagram = ct.trace(system, {"A": (0, 0.1)}, cycles=True, doublings=1, search=False)
    assert [p["A"] for p in diagram.points("period_doubling")] == pytest.approx([0.04], rel=1e-3)
    found = {(p.winding["forcing"], p.stable) for p in diagram.at(A=0.08)}
    assert found == {(1, False), (2, True)}


def test_adlers_tongue_has_straight_edges():
    chart = ct.trace(ADLER, {"w": (0.5, 1.5), "K": (0, 0.4)})
    assert [branch.winding for branch in chart.branches] == [{"p": 1, "forcing": 1}] * 2
    for branch in chart.branches:
        assert_allclose(np.abs(branch["w"] - 1), branch["K"], atol=1e-6)
    assert sorted(p["w"] for p in chart.at(K=0.25)) == pytest.approx([0.75, 1.25])


def test_narrow_locking_is_found_by_its_rotation_number():
    """With q = 2 p - 3 w t, q' = 2 - 3 w - 0.04 sin q."""
    system = ct.System({"p": "1 - 0.02*sin(2*p - 3*w*t)"}, {"w": 1}, forcing_period="2*pi/w")
    diagram = ct.trace(system, {"w": (0.55, 2.5)}, effort=0.5)
    folds = [p for p in diagram.points("cycle_fold") if p.winding == {"p": 3, "forcing": 2}]
    assert sorted({round(p["w"], 7) for p in folds}) == [0.6533333, 0.68]


def test_a_fold_is_followed_though_the_period_is_fixed():
    line = ct.trace(ADLER.with_parameters(w=0.9), {"K": (0.05, 0.4)}, search=False)
    again = line.follow(line.points("cycle_fold")[0], {"K": (0, 0.2)})
    assert [p["K"] for p in again.points()] == pytest.approx([0.1])


def test_a_sweep_moves_the_edges():
    sweep = ct.sweep(ADLER, {"w": (0.5, 1.5)}, {"K": [0.1, 0.2]}, search=False)
    assert sweep.table("cycle_fold")["w"] == pytest.approx([0.9, 1.1, 0.8, 1.2])


@pytest.mark.parametrize(
    ("ask", "words"),
    [
        (lambda: ct.trace(LINEAR.forced(6.2832), {"A": (0, 1)}), "does not repeat"),
        (lambda: ct.trace(LINEAR.forced("2*pi"), {"w": (1, 2)}), "does not repeat"),
        (lambda: ct.trace(LINEAR, {"w": (0, 1)}), "not positive and finite at w = 0"),
        (lambda: LINEAR.forced("x"), "not on x"),
        (lambda: LINEAR.forced("2*pi/omega"), "omega"),
        (lambda: LINEAR.hold_time(0).forced(1), "no equation depends on the time"),
        (lambda: ct.equilibria(LINEAR), "no equilibria"),
        (lambda: ct.portrait(LANDAU), "autonomous flow"),
        (lambda: ct.equilibria(ct.System({"x": "sin(t) - x"})), "hold_time.*forced"),
    ],
)
def test_what_makes_no_sense_is_refused(ask, words):
    with pytest.raises(ct.ModelError, match=words):
        ask()


def test_the_command_takes_the_period(tmp_path, capsys):
    (tmp_path / "adler.ode").write_text("p'=1-K*sin(p-W*t)\npar W=1,K=.3\n")
    words = ["trace", str(tmp_path / "adler.ode"), "--vary", "w", "0.5", "1.5", "--no-search"]
    assert program.main([*words, "--forcing-period", "2*pi/w", "--json"]) == 0
    points = json.loads(capsys.readouterr().out)["points"]
    assert [p["values"]["W"] for p in points] == pytest.approx([0.7, 1.3])
    assert points[0]["winding_p"] == 1
