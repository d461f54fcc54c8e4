"""`vary` turns a textbook's values into ranges that pass `check` and keep the problem what it was."""

import subprocess
import sys
import tomllib

import numpy as np
import pytest
from PIL import Image

import grader
from grader.specs.library import library_paths
from grader.specs.problem import load_problem
from grader.specs.question import Question
from grader.specs.variants import probe
from grader.workflows import check
from tests.helpers import problem_file

BEAM = r"""# From the notes
title = "A propped cantilever"
analysis = "beam"
units = "kip, in"
statement = '''
A steel beam 20 ft long carries 10 kip at its middle, at node 2.
$E = 29\,000$ ksi and $I = 200\ \mathrm{in^4}$.
'''
parts = ["K", "v2"]

[model]
nodes = [0, 120, 240]   # inches
E = "29000 ksi"
I = 200
supports = [{ node = 1, type = "fixed" }, { node = 3, type = "roller" }]
loads = [{ node = 2, force = -10 }]
"""
PINNED = [{"node": 1}, {"node": 3}]


@pytest.fixture(autouse=True)
def _without_trial_sheets(monkeypatch):
    monkeypatch.setattr(check, "_try_sheets", lambda *_: None)


class Result:
    """A varied problem, with some of its variants."""

    def __init__(self, path, students=200):
        self.varied = grader.vary(path, path.with_name("new.toml"), students=students)
        assert not self.varied.findings
        self.text = self.varied.file.read_text("utf-8")
        self.table = tomllib.loads(self.text)
        self.problem = load_problem(str(self.varied.file), [])
        question = Question("q", self.problem, self.problem.file.parts)
        self.draws = probe(question, 200).draws
        ((_, self.key),) = question.batches(self.draws)
        self.said = " ".join(self.varied.choices)
        for parameter in self.problem.parameters.values():
            assert not parameter.range or parameter.range[0] <= parameter.textbook <= parameter.range[1]

    def __getitem__(self, name):
        return self.draws.columns[name]


def varied(folder, analysis, model, parts, students=200, **more):
    return Result(problem_file(folder, analysis, model, parts, **more), students)


def rod(**more):
    model = {"nodes": [0, 2000], "E": "70 GPa", "A": 400, "supports": [{"node": 1}]}
    return model | {"loads": [{"node": 2, "force": "15 kN"}]} | more


def test_literals_become_parameters_and_the_statement_follows(tmp_path):
    (tmp_path / "beam.toml").write_text(BEAM)
    new = Result(tmp_path / "beam.toml")
    assert new.table["statement"] == (
        "A steel beam {{ L }} long carries {{ P }} at its middle, at node 2.\n"
        "$E = 29\\,000$ ksi and $I = {{ I }}$.\n"
    )
    assert new.text.startswith("# From the notes\n") and "]   # inches\n" in new.text
    assert new.table["parameters"]["L"]["value"] == "20 ft"
    # The deflection under the load is 7 P L³ / (768 E I), in inches.
    deflection = -7 * new["P"] * (12 * new["L"]) ** 3 / (768 * 29000 * new["I"])
    np.testing.assert_allclose(new.key["v2"] / 0.0254, deflection, rtol=1e-9)
    assert not grader.check(new.varied.file).findings
    assert grader.vary(tmp_path / "beam.toml", tmp_path / "again.toml").file.read_text() == new.text


@pytest.mark.parametrize("as_parameters", [True, False])
def test_a_right_angle_between_sloping_members_stays(tmp_path, as_parameters):
    parameters = {"a": "1.8 m", "b": "3.2 m", "h": "2.4 m"} if as_parameters else {}
    nodes = [[0, 0], ["a", "h"], ["a + b", 0]] if as_parameters else [[0, 0], [1.8, 2.4], [5, 0]]
    model = {"nodes": nodes, "elements": [[1, 2], [2, 3]], "EA": "160000 kN", "supports": PINNED}
    model["loads"] = [{"node": 2, "fy": -40}]
    x = varied(tmp_path, "truss", model, ["u2", "forces"], units="kN, m", parameters=parameters).key["x"]
    np.testing.assert_allclose(((x[:, 1] - x[:, 0]) * (x[:, 2] - x[:, 1])).sum(axis=1), 0, atol=1e-5)
    assert len(np.unique(x[:, 1, 1])) > 2


def test_equal_spans_stay_equal_and_a_load_stays_inside_its_span(tmp_path):
    parameters = {"left": "4 m", "right": "4 m", "a": "3.5 m", "P": "20 kN"}
    model = {
        "nodes": [0, "left", "left + right"],
        "EI": 8000,
        "elements": [{"nodes": [1, 2], "P": "-P", "a": "a"}, {"nodes": [2, 3]}],
        "supports": [{"node": [1, 2, 3], "type": "pin"}],
    }
    new = varied(tmp_path, "beam", model, ["theta2"], units="kN, m", parameters=parameters)
    assert (new["left"] == new["right"]).all() and np.ptp(new["left"])
    assert (new["a"] < new["left"]).all() and (new["P"] > 0).all()


def test_steel_stays_steel_whatever_its_constants_are_called(tmp_path):
    parameters = {"P": "207 GPa", "L": "0.3", "E": "50 mm"}
    model = {"plane": "stress", "solve": "matrices", "nodes": [[0, 0], ["E", 0], [0, "30 mm"]]}
    model |= {"elements": [[1, 2, 3]], "E": "P", "nu": "L", "t": "5 mm"}
    new = varied(tmp_path, "plane", model, ["D", "K"], parameters=parameters)
    assert 190 <= new["P"].min() < new["P"].max() <= 222
    assert 0.26 <= new["L"].min() < new["L"].max() <= 0.34
    assert new["E"].min() <= 42


def test_the_wall_of_a_tube_in_own_steps_never_gets_thin(tmp_path):
    parameters = {"inner": "80 mm", "outer": "100 mm", "p": "30 MPa"}
    steps = [{"name": "hoop", "title": "hoop stress", "formula": "p*inner/(outer - inner)"}]
    new = varied(tmp_path, "steps", {}, ["hoop"], parameters=parameters, steps=steps)
    assert (new["outer"] - new["inner"]).min() >= 8


@pytest.mark.parametrize(
    ("more", "key", "reason"),
    [
        ({"statement": "The rod is 22.6 mm in diameter."}, "A", "22.6 mm"),
        ({"statement": "Each of two ropes pulls on 400 mm² with 7.5 kN."}, "loads", "7.5 kN"),
        ({"statement": "The rod is two metres long."}, "nodes", "two metres"),
        ({"statement": "Its rigidity is $EA = 28$ MN."}, "A", "28 MN"),
        ({"statement": "It is an L50x50 angle of 400 mm²."}, "A", "L50x50"),
        ({"title": "A rod under 15 kN"}, "loads", "the title says 15 kN"),
    ],
)
def test_a_value_that_a_text_pins_down_is_held(tmp_path, more, key, reason):
    more = more | {"statement": more.get("statement", "") + " E = 70 GPa, over 2 m, with 15 kN."}
    new = varied(tmp_path, "bar", rod(), ["u2"], 20, units="N, mm", **more)
    assert new.table["model"][key] == rod()[key]
    assert reason in new.said.partition("Held fixed")[2]


def test_a_number_with_two_meanings_holds_both(tmp_path):
    model = rod(A="pi*(20 mm)^2/4", nodes=[0, 20], loads=[{"node": 2, "force": "1.5 kN"}])
    new = varied(tmp_path, "bar", model, ["u2"], units="N, mm", statement="A plug of 20 mm carries 1.5 kN.")
    assert new.table["statement"] == "A plug of 20 mm carries {{ P }}."
    assert (new.table["model"]["A"], new.table["model"]["nodes"]) == (model["A"], model["nodes"])


def test_unrealistic_draws_are_ruled_out_and_the_tolerance_stays(tmp_path):
    new = varied(tmp_path, "bar", rod(E="200 GPa", A=16), ["u2"], units="N, mm")
    assert (new["P"] * 1000 / new["A"] <= 1000).mean() > 0.93
    assert "tolerance" not in new.text


def test_a_frame_that_sways_gets_more_figures_and_no_looser_tolerance(tmp_path):
    model = {"nodes": [[0, 0], [0, 3], [2, 3]], "elements": [[1, 2], [2, 3]], "EA": 1.2e6, "EI": 16000}
    model |= {"supports": [{"node": 1, "type": "fixed"}], "loads": [{"node": 3, "fy": -10}]}
    new = varied(tmp_path, "frame", model, ["u"], units="kN, m")
    assert new.table["figures"] in (5, 6) and "tolerance" not in new.text


@pytest.mark.parametrize("areas", [range(400, 412), [400] * 7])
def test_many_like_values_leave_enough_draws(tmp_path, areas):
    parameters = {f"A{place}": f"{area} mm^2" for place, area in enumerate(areas, 1)}
    elements = [{"nodes": [place, place + 1], "A": f"A{place}"} for place in range(1, len(areas) + 1)]
    model = rod(nodes={"from": 0, "to": 1200, "elements": len(areas)}, elements=elements)
    new = varied(tmp_path, "bar", model, ["u2"], units="N, mm", parameters=parameters)
    assert new.draws.count > 50
    assert len(set(areas)) > 1 or all((new[name] == new["A1"]).all() for name in parameters)


def test_a_picture_is_still_found_and_what_only_it_gives_is_held(tmp_path):
    Image.new("RGB", (8, 8)).save(tmp_path / "rod.png")
    more = {"units": "N, mm", "picture": "rod.png", "statement": "The rod of 400 mm² carries 15 kN."}
    path = problem_file(tmp_path, "bar", rod(), ["u2"], **more)
    out = grader.vary(path, tmp_path / "varied" / "rod.toml").file
    assert load_problem(str(out), []).file.model["nodes"] == [0, 2000]


def test_what_the_author_has_decided_is_left_alone(tmp_path):
    parameters = {"F": {"value": "15 kN", "choices": [10, 15]}, "L": {"value": "2 m", "positive": True}}
    model = rod(nodes=[0, "L"], loads=[{"node": 2, "force": "F"}])
    parts = [{"step": "u2", "tolerance": "2%"}]
    new = varied(tmp_path, "bar", model, parts, units="N, mm", parameters=parameters, constraints=["L > 1 m"])
    assert new.table["parameters"]["F"] == parameters["F"] and new.table["parts"] == parts
    assert new.table["parameters"]["L"]["positive"] and new.table["constraints"] == ["L > 1 m"]


def test_the_meshes_of_all_cases_keep_one_length(tmp_path):
    cases = [
        {"name": "one", "model": {"nodes": [0, 900], "loads": [{"node": 2, "force": "15 kN"}]}},
        {"name": "three", "model": {"nodes": [0, 300, 600, 900], "loads": [{"node": 4, "force": "15 kN"}]}},
    ]
    model = {"E": "70 GPa", "A": 400, "supports": [{"node": 1}]}
    new = varied(tmp_path, "bar", model, ["K_three[1, 2]", "u2_one", "u4_three"], units="N, mm", cases=cases)
    one, three = (new.key[new.key.graph.asked(label).name] for label in ("u2_one", "u4_three"))
    np.testing.assert_allclose(one, three)
    assert new.table["cases"][1]["model"]["nodes"] == [0, "L/3", "2*L/3", "L"]
    assert not (new["L"] % 3).any()


def test_a_larger_class_gets_enough_variants(tmp_path):
    new = varied(tmp_path, "bar", rod(), ["u2"], 5000, units="N, mm")
    assert np.prod([parameter.count for parameter in new.problem.parameters.values()]) >= 5000


def test_no_file_is_replaced_unasked(tmp_path):
    path = problem_file(tmp_path, "bar", rod(), ["u2"], units="N, mm")
    (out := tmp_path / "new.toml").write_text("mine")
    with pytest.raises(grader.GraderError, match="--overwrite"):
        grader.vary(path, out)
    with pytest.raises(grader.GraderError, match="input would be overwritten"):
        grader.vary(path, path, overwrite=True)
    assert out.read_text() == "mine"
    assert "[parameters]" in grader.vary(path, out, overwrite=True).file.read_text()


def test_the_command_names_an_obstacle_and_fails(tmp_path):
    model = {"solve": "modes", "nodes": [0, "1 m", "2 m"], "E": "70 GPa", "A": "1 cm^2", "rho": "2700 kg/m^3"}
    path = problem_file(tmp_path, "bar", model | {"supports": [{"node": 1}]}, ["mode1"])
    command = [sys.executable, "-m", "grader", "vary", str(path), "--out", str(tmp_path / "new.toml")]
    done = subprocess.run(command, capture_output=True, text=True)
    assert done.returncode == 1 and "part mode1: neighbour" in done.stderr
    assert (tmp_path / "new.toml").read_text().startswith("# Not yet fit to issue")


TUBE = {"nodes": [0, 800], "G": 80e3, "d": 60, "bore": 52, "supports": [{"node": 1}]}
TUBE["loads"] = [{"node": 2, "torque": "900 N*m"}]
TWISTED = "It is 800 mm long, and is twisted by 900 N m. $G = 80$ GPa."


def copied(folder, analysis, model, parts, **more):
    """Return a copy that need not be fit to issue: its table, the comments at its top and the result."""
    result = grader.vary(
        problem_file(folder, analysis, model, parts, **more), folder / "new.toml", students=20
    )
    text = result.file.read_text("utf-8")
    return tomllib.loads(text), " ".join(text.partition("title =")[0].replace("#", "").split()), result


@pytest.mark.parametrize(
    ("wall", "bore", "parameters"),
    [("4 mm", 52, {}), ("10 mm", 40, {}), ("{{ w }}", 52, {"w": "4 mm"}), ("4 mm", "b", {"b": "52 mm"})],
)
def test_a_tube_keeps_the_wall_that_is_stated(tmp_path, wall, bore, parameters):
    more = {"statement": f"A tube is 60 mm across, with a {wall} wall. {TWISTED}", "parameters": parameters}
    table, top, result = copied(tmp_path, "shaft", TUBE | {"bore": bore}, ["phi2"], units="N, mm", **more)
    assert (table["model"]["d"], table["model"]["bore"]) == (60, bore)
    assert parameters.items() <= table["parameters"].items()
    assert top.startswith("Warning: the statement says") and "900 N m by T" in " ".join(result.choices)


def test_a_bore_that_is_a_formula_follows_the_wall(tmp_path):
    more = {"statement": "A tube is {{ D }} across, with a {{ w }} wall. " + TWISTED, "units": "N, mm"}
    model = TUBE | {"d": "D", "bore": "D - 2*w"}
    new = varied(tmp_path, "shaft", model, ["phi2"], parameters={"D": "60 mm", "w": "4 mm"}, **more)
    polar = np.pi / 32 * (new["D"] ** 4 - (new["D"] - 2 * new["w"]) ** 4)
    np.testing.assert_allclose(new.key["phi2"], 1000 * new["T"] * new["L"] / (80e3 * polar))
    assert np.ptp(new["D"]) and np.ptp(new["w"]) and "Warning" not in new.text


def test_nodal_forces_keep_the_edge_of_a_stated_traction(tmp_path):
    model = {"plane": "stress", "nodes": [[0, 0], [0, 10], [20, 10], [20, 0]], "E": 30e6, "nu": 0.3, "t": 2}
    model |= {"elements": [[1, 3, 2], [1, 4, 3]], "supports": [{"nodes": [1, 2]}]}
    model["loads"] = [{"nodes": [3, 4], "fx": 7000}]
    statement = (
        r"A plate 20 in by 10 in and 2 in thick carries 700 psi. $E = 30 \times 10^6$ psi, $\nu = 0.3$."
    )
    table, top, _ = copied(tmp_path, "plane", model, ["B1"], units="lb, in", statement=statement)
    assert all(table["model"][key] == model[key] for key in ("nodes", "t", "loads"))
    assert "700 psi" in top and "7000 lb in fx" in top


def test_a_statement_that_disagrees_with_its_model_is_warned_of(tmp_path):
    statement = "A rod 2 m long, of 400 mm², carries 150 kN. Take $E = 200$ GPa."
    _, top, result = copied(tmp_path, "bar", rod(), ["u2"], units="N, mm", statement=statement)
    for said, modelled in (("150 kN", "15 kN in force"), ("200 GPa", "70 GPa in E")):
        warning = f"says {said}, which the model does not have, and the model has {modelled},"
        assert warning in top and any(warning in notice for notice in result.notices)


def walled(**more):
    model = {"nodes": [0, 150, 300], "E": 20e3, "A": 250, "loads": [{"node": 2, "force": "P"}]}
    return model | {"supports": [{"node": 1}, {"node": 3, "gap": 1.2}]} | more


@pytest.mark.parametrize(("load", "closes"), [("60 kN", True), ("30 kN", False)])
def test_a_gap_closes_for_everyone_or_for_no_one(tmp_path, load, closes):
    new = varied(tmp_path, "bar", walled(), ["u2"], units="N, mm", parameters={"P": load})
    free = 1000 * new["P"] * new.key["x"].reshape(-1, 3)[:, 1] / (20e3 * new["A"])
    assert ((free > new.key["gap"]) == closes).all() and np.ptp(new["P"]) >= 10


def test_an_authors_range_that_opens_a_gap_is_noted_in_the_copy(tmp_path):
    parameters = {"P": {"value": "60 kN", "range": [10, 70], "step": 10}}
    _, top, _ = copied(tmp_path, "bar", walled(), ["u2"], units="N, mm", parameters=parameters)
    assert "Note: whether the gap closes is not as in the textbook" in top


def test_the_sign_that_a_choice_may_rest_on_stays(tmp_path):
    model = rod(nodes=[0, 1000, 2000], loads=[{"node": 2, "force": "-20 kN"}, {"node": 3, "force": "25 kN"}])
    choices = [{"text": "Tension", "correct": True}, {"text": "Compression"}]
    parts = ["u3", {"id": "sign", "prompt": "How is the first element stressed?", "choices": choices}]
    parts[1]["explanation"] = "The load at the end is the larger."
    new = varied(tmp_path, "bar", model, parts, units="N, mm")
    assert (new["P2"] > new["P1"]).all() and np.ptp(new["P2"])
    assert "# Note: the answer to sign does not change." in new.text


@pytest.mark.parametrize("source", ["a pipe", "boiling water"])
def test_a_fin_keeps_its_textbook_temperature_and_frees_its_diameter(tmp_path, source):
    parameters = {"d": "0.5 in", "L": "4 in", "Tb": "212 degF"}
    model = {"nodes": {"from": 0, "to": "L", "elements": 4}, "k": 120, "h": 50, "T_inf": 72}
    model |= {"A": "pi*d^2/4", "perimeter": "pi*d", "boundaries": [{"node": 1, "temperature": "Tb"}]}
    statement = (
        f"A fin, {{{{ d }}}} by {{{{ L }}}}, is at {{{{ Tb }}}} by {source}. Each element is 1 in long."
    )
    more = {"units": "Btu/hr, ft, degF", "parameters": parameters, "statement": statement}
    new = varied(tmp_path, "heat", model, ["heat_flow"], **more)
    assert 212 in new["Tb"] and bool(np.ptp(new["Tb"])) == (source == "a pipe")
    assert np.ptp(new["d"]) and np.allclose(new["L"], 4 * new["L1"])


def test_an_equation_stays_away_from_resonance_and_its_numbers_get_names_of_their_own(tmp_path):
    model = {"equation": "-u'' - 8*u + 5*x^2 = 0", "conditions": ["u(0) = 0", "u(1) = 0"], "domain": [0, 1]}
    model |= {"trial": "c1*x*(1 - x)", "method": "galerkin"}
    statement = "Solve $-u'' - 8u + 5x^2 = 0$."
    new = varied(tmp_path, "weighted-residuals", model, ["c1"], 20, units="none", statement=statement)
    # With this trial function the equations are singular where the factor on u is 10.
    assert set(new.table["parameters"]) == {"b1", "b2"} and new["b1"].max() < 9.7


def test_spans_that_are_all_stated_are_free_and_the_nodes_are_their_sums(tmp_path):
    model = rod(nodes=[0, 300, 450, 600], loads=[{"node": 4, "force": "15 kN"}])
    statement = "The parts of a rod are 300 mm, 150 mm and 150 mm long."
    new = varied(tmp_path, "bar", model, ["u4"], units="N, mm", statement=statement)
    spans = np.stack([new["L1"], new["L2"], new["L2"]], axis=1)
    np.testing.assert_allclose(1000 * np.diff(new.key["x"].reshape(-1, 4)), spans)
    assert "constraints" not in new.table


@pytest.mark.parametrize(("words", "is_tied"), [("A triangle", False), ("A triangle of equal spans", True)])
def test_stated_coordinates_are_tied_only_by_words(tmp_path, words, is_tied):
    model = {"plane": "stress", "solve": "matrices", "nodes": [[0, -20], [40, 0], [0, 20]], "t": 10}
    model |= {"elements": [[1, 2, 3]], "E": "210 GPa", "nu": 0.25}
    statement = f"{words} has nodes at (0, -20), (40, 0) and (0, 20) mm."
    table, _, _ = copied(tmp_path, "plane", model, ["B"], units="N, mm", statement=statement)
    assert ("constraints" in table) == is_tied


def test_a_three_four_five_triangle_is_scaled_as_a_whole(tmp_path):
    model = {"nodes": [[0, 0], [0, "h"], ["b", 0]], "elements": [[1, 3], [2, 3]], "EA": "80 MN"}
    model |= {"supports": [{"nodes": [1, 2]}], "loads": [{"node": 3, "fy": -25}]}
    more = {"parameters": {"b": "4 m", "h": "3 m"}, "statement": "A 3-4-5 bracket is {{ b }} by {{ h }}."}
    new = varied(tmp_path, "truss", model, ["lengths"], units="kN, m", **more)
    assert np.allclose(3 * new["b"], 4 * new["h"]) and np.ptp(new["b"])


def test_rounding_is_mended_by_figures_before_a_bound_on_a_product(tmp_path):
    model = {"nodes": [0, 6], "EI": 20000, "w": -8, "supports": [{"node": 1, "type": "fixed"}]}
    model["loads"] = [{"node": 2, "force": -10}]
    statement = "A beam 6 m long carries 48 kN along it, and 10 kN at its tip. $EI = 20000$ kN m$^2$."
    new = varied(tmp_path, "beam", model, ["F", "v2"], units="kN, m", statement=statement)
    assert "constraints" not in new.table and new.table["model"]["nodes"] == [0, 6]


def test_a_problem_in_symbols_is_copied_unchanged(tmp_path):
    path = library_paths()["truss-in-symbols"]
    result = grader.vary(path, tmp_path / "new.toml")
    assert result.file.read_text("utf-8") == path.read_text("utf-8")
    assert "wholly in symbols" in result.choices[0] and not result.findings


@pytest.mark.parametrize(
    ("formula", "number"),
    [
        (r"$v = a\sin(\pi x/8)$", "8"),
        (r"$v = a\sin\frac{\pi x}{8}$", "8"),
        (r"$0 \le x \le8$", "8"),
        (r"$v = a\sin(0.125\pi x)$", "0.125"),
        ("$v(4)$", "4"),
        (r"$4\sqrt{2}$", "4 and 2"),
        ("$e^{-0.25x}$", "0.25"),
        (r"$v_2 = a_{12} x^2 (1 - x/L)$ at $x = L/2$", None),
    ],
)
def test_a_bare_number_in_a_formula_holds_the_lengths_and_is_named(tmp_path, formula, number):
    model = {"nodes": [0, 8], "EI": 20000, "w": -12, "supports": [{"node": 1, "type": "fixed"}]}
    statement = f"A beam 8 m long, with $EI = 20000$ kN m$^2$, carries 12 kN/m. Use {formula}."
    table, top, _ = copied(tmp_path, "beam", model, ["v2"], units="kN, m", statement=statement)
    assert (table["model"]["nodes"] == [0, 8]) == bool(number)
    assert f"Note: the statement has {number} in a formula" in top if number else "formula" not in top
    assert "range" in table["parameters"]["EI"]


@pytest.mark.parametrize("formula", ["$q = 10x$", "$600x/L$"])
@pytest.mark.parametrize("is_in_a_prompt", [False, True])
def test_a_bare_number_holds_the_load_of_its_formula(tmp_path, formula, is_in_a_prompt):
    parameters = {"L": "60 in", "q0": "600 lb/in"}
    model = {"nodes": [0, "L"], "E": 30e6, "A": 2, "q": "q0*x/L", "supports": [{"node": 1}]}
    words = f" The load is {formula}."
    statement = "A bar of {{ L }} and 2 in² carries up to {{ q0 }}." + ("" if is_in_a_prompt else words)
    parts = [{"step": "u2", "prompt": "Find the movement." + (words if is_in_a_prompt else "")}]
    more = {"units": "lb, in", "parameters": parameters, "statement": statement}
    table, top, _ = copied(tmp_path, "bar", model, parts, **more)
    assert parameters.items() <= table["parameters"].items() and "in a formula" in top


def test_a_bare_number_holds_what_it_equals_in_the_problems_units(tmp_path):
    statement = "A rod 2 m long, of 400 mm², carries 15 kN. Its stress is $15000/A$."
    table, _, _ = copied(tmp_path, "bar", rod(), ["u2"], units="N, mm", statement=statement)
    assert table["model"]["loads"] == rod()["loads"]


def test_a_narrowed_range_speaks_of_no_gap_where_there_is_none(tmp_path):
    _, _, result = copied(tmp_path, "shaft", TUBE, ["phi2"], units="N, mm")
    said = " ".join(result.choices)
    assert "narrowed so that the problem stays like the textbook's" in said and "gap" not in said
