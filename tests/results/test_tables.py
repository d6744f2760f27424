from dataclasses import replace
from xml.etree import ElementTree

from continuation.results.tables import diagram_html, diagram_text


def text_of(diagram):
    return diagram_text(diagram.branches, diagram.points(), diagram.bounds)


def cells_of(html):
    return [[cell.text for cell in row] for row in ElementTree.fromstring(html).iter("tr")]


def test_a_diagram_lists_its_points_branches_and_notes(bautin):
    lines = [" ".join(line.split()) for line in text_of(bautin).splitlines()]
    assert lines[0] == "mu from -2 to 3: 2 branches, 2 special points"
    assert "SNLC cycle_fold -1 -1 to 1 -1 to 1 period = 3.141593" in lines
    assert "HB hopf 0 0 0 subcritical, omega = 2" in lines
    assert "1 cycle 31 -1 to 3 special_point, bound" in lines
    assert lines[-1] == "Branch 1: A <note>, µ."


def test_a_failed_end_says_where_and_why(chart):
    assert "Branch 1: Stopped at a = 1, b = 0.5 (no_convergence). Newton" in text_of(chart)


def test_an_empty_chart_says_so(chart):
    expected = "No bifurcation was found for a from -1 to 1.5 and b from -1 to 1."
    assert diagram_text([], [], chart.bounds) == expected


def test_text_from_a_file_stays_text(bautin):
    branch = replace(bautin.branches[0], notes=("<script>\x1b[2J",))
    assert "\x1b" not in diagram_text([branch], [], bautin.bounds)
    assert "<script>" not in diagram_html([branch], [], bautin.bounds) + branch._repr_html_()


def test_notebook_tables(bautin):
    diagram = cells_of(diagram_html(bautin.branches, bautin.points(), bautin.bounds))
    assert diagram[2][:3] == ["HB", "hopf", "0"]
    assert ["eigenvalues", "0+2j, 0-2j"] in cells_of(bautin.points("hopf")[0]._repr_html_())
    branch = cells_of(bautin.branches[0]._repr_html_())
    assert branch[1] == ["0", "0", "0", "-2", "stable"]
    assert branch[-1] == ["50", "0", "0", "3", "unstable"]
