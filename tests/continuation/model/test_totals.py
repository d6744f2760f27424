"""Conserved totals as parameters."""

import pickle

import pytest

import continuation as ct
from continuation.model import posing
from continuation.model.field import vector_field

RATES = {"A": "C - k*A*B", "B": "C - k*A*B", "C": "k*A*B - C"}
BINDING = ct.System(
    RATES,
    {"k": 1, "a": 3, "b": 5},
    initial={"A": 1, "B": 3, "C": 2},
    domain=dict.fromkeys(RATES, (0, None)),
    totals={"a": "A + C", "b": "B + C"},
)


def test_the_initial_state_follows_a_total_and_stays_positive():
    assert BINDING.with_parameters(k=2).initial == BINDING.initial
    assert BINDING.with_parameters(a=10).initial == {"A": 8, "B": 3, "C": 2}
    assert BINDING.with_parameters(a=0.5).initial == {"A": 0, "B": 4.5, "C": 0.5}
    run = ct.simulate(BINDING.with_parameters(a=2, b=2), 50)
    assert [run[x][-1] for x in "ABC"] == pytest.approx([1, 1, 1])


def test_a_total_follows_the_initial_state():
    assert BINDING.with_initial(C=4).parameters == {"k": 1, "a": 5, "b": 7}
    tied = BINDING.tie(b="2*a")
    assert tied.initial["B"] == 4
    assert tied.with_initial(B=9).totals == {"a": "A + C"}


def test_freezing_a_member_opens_its_total():
    frozen = BINDING.freeze(B=2)
    assert (frozen.totals, frozen.parameters) == ({"a": "A + C"}, {"k": 1, "a": 3, "B": 2})


def test_totals_are_kept_by_copies_and_files(tmp_path):
    system = BINDING.with_parameters(a=0.7)
    ct.trace(system, {"k": (1, 2)}).save(tmp_path / "binding.h5")
    assert ct.load(tmp_path / "binding.h5").system == pickle.loads(pickle.dumps(system)) == system


def test_the_reduced_system_has_the_totals_in_its_equations():
    reduced = posing.reduced(BINDING.with_parameters(a=4))
    assert reduced.rhs({"C": 1}).tolist() == [3 * 4 - 1]
    assert vector_field(reduced, ("a",)).derived == ("A", "B")


@pytest.mark.parametrize(
    ("totals", "message"),
    [
        ({"a": "A + 2*C"}, "do not conserve the total a"),
        ({"a": "A*C"}, "weighted sum of states"),
        ({"a": "A + C + 1"}, "weighted sum of states"),
        ({"a": "k"}, "weighted sum of states"),
        ({"a": "A + C", "b": "C + A"}, "a state that is in no other total"),
        ({"B": "A + C"}, "must be a parameter"),
        ({"aa": "A + C"}, "Did you mean 'a'"),
    ],
)
def test_a_wrong_total_is_refused(totals, message):
    with pytest.raises(ct.ModelError, match=message):
        ct.System(RATES, BINDING.parameters, totals=totals)


def test_a_law_that_holds_only_over_a_common_denominator():
    """An exchanger of n sodium ions for one of calcium conserves charge."""
    equations = {"V": "-i - leak", "Na": "-i*n/(n - 2) - leak", "Ca": "i/(n - 2)"}
    currents = {"i": "V + Na - Ca", "leak": "V - Na"}
    [rest] = ct.equilibria(ct.System(equations, {"n": 3}, currents, {"V": 1, "Na": 2, "Ca": 5}))
    assert [rest[x] for x in equations] == pytest.approx([2.75, 2.75, 5.5])  # V - Na - 2 Ca = -11


def test_a_total_is_varied_and_swept():
    [branch] = ct.trace(BINDING, {"a": (1, 8)}).branches
    assert branch["A"] + branch["C"] == pytest.approx(branch["a"])
    assert branch["B"] + branch["C"] == pytest.approx(5)
    assert branch["A"] * branch["B"] == pytest.approx(branch["C"])
    for b, diagram in zip((1, 9), ct.sweep(BINDING, {"a": (1, 8)}, {"b": [1, 9]}), strict=True):
        assert diagram.branches[0]["B"] + diagram.branches[0]["C"] == pytest.approx(b)


def test_the_sensitivity_to_a_total():
    """The fold is at k = total²/4."""
    equations = {"A": "k - A*B", "B": "A*B - k"}
    system = ct.System(equations, {"k": 1, "total": 6}, totals={"total": "A + B"})
    diagram = ct.trace(system, {"k": (1, 20)})
    assert diagram.sensitivity(diagram.points("fold")[0])["total"] == pytest.approx(3)
