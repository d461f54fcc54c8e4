"""What a student needs to know is on the page, and is there once."""

import unicodedata

import pytest

import grader
from grader.notation import symbols
from tests.helpers import assert_printable, pages, problem_file

SQUARE = [[0, 0], [1, 0], [1, 1], [0, 1]]


def printed(folder, analysis, model, parts, units="none"):
    """Return the text of a solution in plain letters, without spaces."""
    pdf = folder / "solution.pdf"
    grader.solve(problem_file(folder, analysis, model, parts, units=units), pdf=pdf, engine="typst")
    assert_printable(pdf)
    return "".join(unicodedata.normalize("NFKC", "".join(pages(pdf))).split())


def test_a_robin_edge_and_differing_coefficients_are_named(tmp_path):
    model = {
        "nodes": SQUARE,
        "elements": [{"nodes": [1, 2, 3], "k": 3}, {"nodes": [1, 3, 4], "k": 7}],
        "edges": [{"nodes": [2, 3], "flux": -2, "h": 4, "u_inf": 5}],
    }
    text = printed(tmp_path, "poisson", model, ["F"])
    for words in ("h=4", "qin=−2", "=qin−h(u−u∞)", "k=3inelement1", "k=7inelement2"):
        assert words in text


def test_a_flux_is_given_without_a_common_factor(tmp_path):
    held = [{"node": node, "temperature": value} for node, value in ((1, 40), (2, 34), (3, 46))]
    nodes = [[0, 0], [0.04, 0.005], [0.02, 0.05]]
    model = {"nodes": nodes, "elements": [[1, 2, 3]], "k": 50, "boundaries": held}
    text = printed(tmp_path, "heat2d", model, ["flux"], "W, m, degC")
    assert "8684.2" in text
    assert "789.47" not in text


def test_the_paper_says_how_a_rings_weight_is_shared(tmp_path):
    model = {"nodes": [[1, 0], [2, 0], [1, 1]], "elements": [[1, 2, 3]], "rho": 7850, "gravity": 9.81}
    text = printed(tmp_path, "axisymmetric", model | {"solve": "matrices"}, ["F"], "N, m")
    assert "sharedequallyamongitsthreenodes" in text


def test_each_element_that_is_asked_is_worked_and_each_integral_once(tmp_path):
    model = {"equation": "-((2 + x + sin(x))*u')' = 1", "conditions": ["u(0) = 0", "u'(pi) = 2"]}
    text = printed(tmp_path, "equation", model | {"domain": [0, "pi"], "elements": 2}, ["ke1", "ke2"])
    assert "Inelement2,theshapefunctions" in text
    assert text.count("[−cos(x)]") == 2
    assert "(π)=2" in text


def test_the_arrows_of_opposing_loads_do_not_meet(tmp_path, monkeypatch):
    arrows = []
    monkeypatch.setattr(symbols, "arrow", lambda _, tail, head, *__, **___: arrows.append((tail[0], head[0])))
    loads = [{"x": 4, "force": 1}, {"x": 5, "force": -2}]
    model = {"length": 8, "E": 1, "A": 1, "supports": [{"x": 0}], "loads": loads, "trial": "a1*x", "at": 8}
    printed(tmp_path, "ritz", model, ["a1"])
    (_, rightward), (_, leftward) = [arrow for arrow in arrows if arrow[0] > 0][:2]
    assert rightward < leftward


def test_the_paper_gives_the_coefficients_that_the_key_uses(tmp_path):
    model = {"equation": "-(x*T')'/x = 4", "conditions": ["T'(1) = 0", "T(3) = 10"], "domain": [1, 3]}
    text = printed(tmp_path, "equation", model, ["ke1"]).split("Conventions.")[0]
    for words in ("p=1", "r=−", "g=4"):
        assert words in text


@pytest.mark.parametrize(
    ("method", "words"),
    [
        ({"method": "collocation"}, "Collocateatx=2andx=3."),
        ({"method": "subdomain", "borders": [1.25]}, "Thesubdomainsmeetatx=1.25."),
    ],
)
def test_the_paper_gives_the_places_of_a_method(tmp_path, method, words):
    model = {"equation": "u'' = x", "domain": [1, 4], "conditions": ["u(1) = 0", "u(4) = 0"]}
    model |= {"trial": "(x - 1)*(x - 4)*(c1 + c2*x)"} | method
    assert words in printed(tmp_path, "weighted-residuals", model, ["coefficients"])


def test_the_paper_says_which_slopes_the_hermite_matrices_use(tmp_path):
    text = printed(tmp_path, "derivation", {"topic": "hermite"}, ["B"])
    assert "loadvector,usetheslopesalongx" in text
