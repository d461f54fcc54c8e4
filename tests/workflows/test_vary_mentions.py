"""Finding the numbers of a statement, and putting parameters in their places."""

import pytest

from grader.units.systems import Given
from grader.workflows.vary.mentions import find_mentions, speaks_of_ratios, with_parameters


@pytest.mark.parametrize(
    ("text", "si", "mended"),
    [
        ("A rod 1.5 m long.", 1.5, "A rod {{ v }} long."),
        ("The bars 2 m apart", 2, "The bars {{ v }} apart"),
        ("It is 900 mm. Then", 0.9, "It is {{ v }}. Then"),
        ("A 10-in. bar", 0.254, "A {{ v }} bar"),
        ("$E = 200$ GPa, and", 2e11, "$E = {{ v }}$, and"),
        (r"$A = 400\,\text{mm}^2$.", 4e-4, "$A = {{ v }}$."),
        ("of 600 mm$^2$, and", 6e-4, "of {{ v }}, and"),
        ("of 600 mm² and", 6e-4, "of {{ v }} and"),
        (r"$I = 2 \times 10^{-4}$ m$^4$.", 2e-4, "$I = {{ v }}$."),
        (r"$h = 25\ \mathrm{W/(m^2\,K)}$", 25, "$h = {{ v }}$"),
        ("with 12,000 N at node 2 in the figure", 12000, "with {{ v }} at node 2 in the figure"),
        (r"at $20^\circ$C, with 2 elements", 20, "at ${{ v }}$, with 2 elements"),
        ("a torque of 2 kN m acts on nodes 2 and 3", 2000, "a torque of {{ v }} acts on nodes 2 and 3"),
        (r"$k_1 = 0.3$ and $x^2$", 0.3, "$k_1 = {{ v }}$ and $x^2$"),
    ],
)
def test_a_quantity_is_found_and_replaced_with_its_unit(text, si, mended):
    (mention,) = find_mentions(text)
    readings = [(each.unit, each.end) for each in mention.readings] or [("", mention.end)]
    end = next(end for unit, end in readings if Given(mention.number, unit).si == pytest.approx(si))
    assert with_parameters(text, {(mention.start, end): "v"}) == mended


def test_the_last_unit_of_a_list_serves_for_all():
    found = find_mentions("Layers of 20, 30 and 50 mm, with corners at (0, 10) and (40, 15) cm.")
    units = [(mention.number, mention.readings[-1].unit) for mention in found]
    assert units == [(20, "mm"), (30, "mm"), (50, "mm"), (10, "cm"), (40, "cm"), (15, "cm")]


@pytest.mark.parametrize("text", ["1 1/2 in thick", r"$\frac{3}{2}$ in thick", r"$\text{1.5 in}$"])
def test_a_number_that_cannot_be_replaced_is_still_found(text):
    (mention,) = find_mentions(text)
    assert (mention.number, mention.is_replaceable) == (1.5, False)


@pytest.mark.parametrize(
    ("text", "compares"),
    [("The half by the wall, and the other half", False), ("half that", True), ("the half of it", True)],
)
def test_a_half_may_be_a_part_and_no_ratio(text, compares):
    assert speaks_of_ratios(text) == compares
