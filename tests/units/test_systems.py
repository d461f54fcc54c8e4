"""A problem has one system of units, and everything that it prints keeps to it."""

import re

import numpy as np
import pint
import pytest

import grader
from grader import GraderError
from grader.units import dimensions
from grader.units.systems import parse_system
from tests.helpers import ROOT, Course, assert_close, command, pages, problem_file, solved

SPRINGS = (ROOT / "tests" / "textbook" / "three-springs.toml").read_text("utf-8")
FIN = {
    "nodes": {"to": "4 in", "elements": 4},
    "k": "120 Btu/(hr*ft*degF)",
    "A": "pi*d^2/4",
    "perimeter": "pi*d",
    "h": "50 Btu/(hr*ft^2*degF)",
    "T_inf": "72 degF",
    "boundaries": [{"node": 1, "temperature": "180 degF"}],
}


def fin(folder, **more):
    return problem_file(folder, "heat", FIN, ["F", "T2"], parameters={"d": "0.5 in"}, **more)


def printed(folder, problem):
    grader.solve(problem, pdf=folder / "solution.pdf", engine="typst")
    return re.sub(r"\s", "", "".join(pages(folder / "solution.pdf")))


@pytest.mark.parametrize(
    ("system", "dimension", "unit"),
    [
        ("N, mm", "STRESS", "MPa"),
        ("N, mm", "DENSITY", "N*s^2/mm^4"),
        ("N, mm, t", "DENSITY", "t/mm^3"),
        ("N, mm, N/mm^2", "STRESS", "N/mm^2"),
        ("kN, m", "MOMENT", "kN*m"),
        ("kg, m, s", "FORCE", "N"),
        ("lb, in", "STRESS", "psi"),
        ("lb, in", "MASS", "lb*s^2/in"),
        ("lb, ft", "DENSITY", "slug/ft^3"),
        ("ksi, in", "FORCE", "kip"),
        ("kip, ft", "STRESS", "kip/ft^2"),
        ("W, cm, degC", "FILM", "W/(cm^2*degC)"),
        ("Btu, hr, ft, degF", "CONDUCTIVITY", "Btu/(hr*ft*degF)"),
        ("N, mm", "HEAT_FLUX", "W/mm^2"),
        ("lb, in", "POWER", "Btu/hr"),
    ],
)
def test_a_system_gives_any_dimension_its_unit(system, dimension, unit):
    units, dimension = parse_system(system), getattr(dimensions, dimension)
    assert units.name(dimension) == unit
    in_pint = re.sub(r"\blb\b", "lbf", unit).replace("deg", "delta_deg").replace("Btu", "Btu_it")
    assert units.size(dimension) == pytest.approx(pint.Quantity(1, in_pint).to_base_units().magnitude)


@pytest.mark.parametrize(
    ("units", "words"),
    [
        ("lb", "no unit of length"),
        ("lb, in, ft", "both a length"),
        ("N, mm, kg", "'kg' is not consistent"),
        ("N, mm, ms", "'ms' is not consistent"),
        ("lb, zoll", "'zoll' is not a unit.*Write them like"),
        ("lb in", "not just one"),
        ("Btu, ft, degF", "like Btu/hr"),
        ("none", 'parameters.k1: it is in lb/in, but units = "none"'),
    ],
)
def test_units_that_are_no_system(tmp_path, units, words):
    (tmp_path / "a.toml").write_text(SPRINGS.replace('"lb, in"', f'"{units}"'))
    with pytest.raises(GraderError, match=rf"a\.toml: .*{words}"):
        grader.solve(tmp_path / "a.toml")


def test_pounds_and_inches_throughout(tmp_path):
    course = Course(tmp_path, "springs.toml")
    path = course.write("springs.toml", SPRINGS)
    course.issue(forms=True)
    assert course.key()["s2"]["q1.reactions"] == "[-909.0909091, -4090.909091] lb"
    assert not re.search(r"N/m|22241|\(m\)", text := printed(tmp_path, path))
    assert "=1.3636in" in text  # 15/11 in, at the loaded node
    grader.export_moodle(course.exam, tmp_path / "bank.xml", variants=1)
    assert ":NUMERICAL:=0.909091:" in (tmp_path / "bank.xml").read_text("utf-8")
    assert grader.mark(path, {"u3": "23.09 mm"})["u3"].verdict == "correct"


def test_without_the_key_the_units_are_as_before_and_check_suggests_it(tmp_path):
    (path := tmp_path / "a.toml").write_text(SPRINGS.replace('units = "lb, in"', ""))
    assert grader.solve(path).quantities["K"].unit == "N/m"
    assert 'units = "lb, in"' in grader.check(path).notices[0]
    assert 'units = "Btu/hr, ft, degF"' in grader.check(fin(tmp_path)).notices[0]
    assert grader.check("fixed-beam-udl", draws=50).notices == []


def test_a_fin_in_fahrenheit(tmp_path):
    path = fin(tmp_path, units="Btu/hr, ft, degF")
    solution, load = grader.solve(path), 50 * (np.pi * 0.5 / 12) * (1 / 12) * 72 / 2
    assert solution.units == "Btu/hr, ft, degF"
    assert solution.quantities["F"].value[0] == pytest.approx(load)
    assert Course(tmp_path, "problem.toml").issue().key()["s2"]["q1.F"].startswith("[19.63495408, ")
    T2 = solution.quantities["T2"].value
    for typed in (f"{T2}", f"{(T2 - 32) / 1.8} degC", f"{T2 + 459.67} °R"):
        assert grader.mark(path, {"T2": typed})["T2"].verdict == "correct"
    assert printed(tmp_path, path).count("units,𝑑=0.0416667ft") == 1


def test_a_heat_load_is_on_one_named_scale(tmp_path):
    solution = grader.solve("oven-wall")
    assert solution.quantities["F"].value[-1] == pytest.approx(40 * 30)
    assert solution.quantities["F"].si[-1] == pytest.approx(40 * 303.15)
    assert "Worked in W, m, degC" in command("solve", "oven-wall").stdout
    course = Course(tmp_path, "pin-fin").issue(pdf=True, engine="typst")
    assert "withtemperaturesin°C" in re.sub(r"\s", "", "".join(pages(course.out / "papers" / "s2.pdf")))


def test_a_wall_in_us_units_is_worked_for_a_square_foot(tmp_path):
    boundaries = [{"node": 1, "temperature": "100 degF"}, {"node": 2, "temperature": 0}]
    model = {"nodes": [0, "6 in"], "k": "0.5 Btu/(hr*ft*degF)", "boundaries": boundaries}
    path = problem_file(tmp_path, "heat", model, ["heat_flow"], units="Btu/hr, ft, degF")
    for typed in ("100", "100 Btu/(hr ft^2)", "315.46 W/m^2"):
        assert grader.mark(path, {"heat_flow": typed})["heat_flow"].verdict == "correct"


def test_a_rise_in_kelvin_is_never_converted_as_a_level(tmp_path):
    boundaries = [{"node": 1, "temperature": "T0"}, {"node": 2, "temperature": "T0 + rise"}]
    model = {"nodes": [0, "1 m"], "k": "1 W/(m*K)", "boundaries": boundaries}
    parameters = {"T0": "300 K", "rise": "20 K"}
    text = printed(tmp_path, problem_file(tmp_path, "heat", model, parameters=parameters, units="W, m, degC"))
    assert "units,𝑇0=26.85" in text
    assert "253.15" not in text


def test_bare_numbers(tmp_path):
    path = ROOT / "tests" / "textbook" / "unit-bar.toml"
    assert {each.unit for each in grader.solve(path).quantities.values()} == {""}
    assert not re.search(r"\dN/m|Pa(?!ge)|\(m\)", printed(tmp_path, path))
    assert grader.mark(path, {"u2": "1 m"})["u2"].verdict == "unreadable"
    assert [each.kind for each in grader.check(path).findings if each.kind == "unrealistic"] == []
    (tmp_path / "a.toml").write_text(path.read_text().replace('units = "none"', ""))
    with pytest.raises(GraderError, match='put units = "none"'):
        grader.solve(tmp_path / "a.toml")


def test_a_mode_has_unit_modal_mass_in_the_problems_units(tmp_path):
    model = {"nodes": {"to": 100, "elements": 2}, "E": 3e7, "I": 20, "A": 4, "rho": 7.3e-4, "solve": "modes"}
    model["supports"] = [{"node": 1, "type": "clamped"}]
    found = grader.solve(problem_file(tmp_path, "beam", model, units="lb, in")).quantities
    mode = np.array(found["mode1"].value)
    assert_close(mode @ found["M"].value @ mode, 1)
    assert_close(found["omega"].value[0], 3.516 * np.sqrt(3e7 * 20 / (7.3e-4 * 4)) / 100**2, rtol=1e-3)


def test_reactions_take_the_units_of_each_variants_supports(tmp_path):
    model = {
        "nodes": [0, "2 m", "4 m"],
        "E": "200 GPa",
        "I": "1e-5 m^4",
        "loads": [{"node": 2, "force": "-P"}],
    }
    model["supports"] = [{"node": 1, "type": "ends"}, {"node": 3, "type": "ends"}]
    parameters = {"P": "8 kN", "ends": {"value": "simple", "choices": ["simple", "clamped"]}}
    path = problem_file(tmp_path, "beam", model, ["reactions"], parameters=parameters)
    assert_close(solved(path)["reactions"], [4000, 4000])
    assert grader.mark(path, {"reactions": "[4, 4] kN, kN*m"})["reactions"].verdict == "correct"
    keys = {each["q1.reactions"] for each in Course(tmp_path, "problem.toml").issue().key().values()}
    assert keys == {"[4000, 4000] N", "[4000, 4000, 4000, -4000] N, N*m"}


@pytest.mark.parametrize("rise", ["rise", "36 degF", "20 K"])
def test_a_rise_in_any_unit(tmp_path, rise):
    boundaries = [{"node": 1, "temperature": "T0"}, {"node": 2, "temperature": f"T0 + {rise}"}]
    model, parameters = (
        {"nodes": [0, 1], "k": 1, "boundaries": boundaries},
        {"T0": "100 degF", "rise": "36 degF"},
    )
    path = problem_file(tmp_path, "heat", model, parameters=parameters, units="Btu/hr, ft, degF")
    assert_close(grader.solve(path).quantities["T"].value, [100, 136])


def test_us_shorthand_in_answers():
    path = ROOT / "tests" / "textbook" / "two-spans.toml"
    marks = grader.mark(path, {"v2": '-0.048"', "v4": "-48 mil", "reactions": "[5, 25, 10, 5, -25] k, k-ft"})
    assert {each.verdict for each in marks.values()} == {"correct"}


def test_a_figure_and_a_plot_give_true_values(tmp_path):
    assert (
        "𝑎=120in" in printed(tmp_path, ROOT / "tests" / "textbook" / "three-bar-truss.toml").split("Conv")[0]
    )
    supports = [{"node": 1, "type": "pin"}, {"node": 2, "type": "roller"}]
    model = {"nodes": [0, 9], "E": 1, "I": 1, "w": [0, -30], "supports": supports}
    # The largest moment under a triangular load is wL²/(9√3). It is in the answer's box and on the plot.
    text = printed(tmp_path, problem_file(tmp_path, "beam", model, ["greatest_moment"], units="none"))
    assert "155.88" in text and "155.9" in text
