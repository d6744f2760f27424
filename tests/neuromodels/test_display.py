"""What a notebook shows of each result."""

from xml.etree import ElementTree

import numpy as np

import continuation as ct
import neuromodels as nm


def rows_of(result):
    page = ElementTree.fromstring(f"<body>{result._repr_html_()}</body>")
    return {row[0].text: [cell.text for cell in row[1:]] for row in page.iter("tr")}


def test_a_switch_and_its_neuron():
    switch = nm.find_switch(nm.model("da"))
    assert rows_of(switch)["g_CaL"] == ["1.947295092 mS/cm²"]
    assert rows_of(switch)["w(d)"] == ["+1.53617, regenerative"]
    assert rows_of(switch.neuron)["slow"] == ["h, n, d"]


def test_a_switch_shows_what_was_inferred_and_why_it_is_in_doubt(squid):
    assert "proposed" in rows_of(nm.find_switch(nm.Neuron(squid()), "ek"))["fast"][0]
    assert "outside its physical range" in nm.find_switches(nm.model("reticular"))[1]._repr_html_()


def test_responses_curves_and_maps():
    neuron = nm.model("planar")
    assert rows_of(nm.step_response(neuron, 0.6, 0.15, 50, after=50))["bistable"] == ["no"]
    assert rows_of(nm.firing_rate(neuron, (0.6, 0.7)))["class"] == ["I"]
    chart = nm.excitability_map(neuron, {"V0": (0, 0.1), "n0": (0.1, 0.2)}, refinements=0)
    assert rows_of(chart) == {"restorative": ["100.0% of the map"]}


def test_a_population_shows_its_tally_and_first_rows():
    table = nm.classify_population(nm.model("planar"), {"n0": np.linspace(-0.2, 0.5, 15)})
    assert "4 regenerative, 11 restorative" in table._repr_html_()
    assert list(rows_of(table)) == ["row", *map(str, range(12))]


def test_a_unit_stays_plain_text():
    equations = {"v": "v - v**3/3 - n**2 + i", "n": "0.1*(v + n0 - n)"}
    system = ct.System(equations, parameters={"i": 0, "n0": 0}, units={"v": "<b>"})
    assert rows_of(nm.find_switch(nm.Neuron(system, fast=[]), "n0"))["v"] == ["-1 <b>"]
