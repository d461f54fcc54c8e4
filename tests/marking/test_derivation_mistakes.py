"""Each mistake that a derivation declares is typed in as a student would write it, and must be named."""

from itertools import dropwhile
from typing import NamedTuple

import pytest

import grader
from grader.analyses.derivation import TOPICS, Topic, build
from grader.units.systems import UnitSystem
from tests.helpers import problem_file


class Typed(NamedTuple):
    topic: str
    diagnosis: str
    words: str  # of the lesson
    answers: dict[str, str]  # any right ones that rule out a rival, the mistake, and what follows from it


def typed(topic, diagnosis, words, **answers):
    return Typed(topic, diagnosis, words, answers)


def shape_functions(function):
    """Write a triangle's functions from that of node i, whose neighbours anticlockwise are j and k."""
    return {
        f"N{nodes[0]}": function.translate(str.maketrans("ijk", nodes)) for nodes in ("123", "231", "312")
    }


def triangle(diagnosis, words, function):
    return Typed("triangle", diagnosis, words, shape_functions(function))


def strain_matrix(*rows, factor="1/(2*A)"):
    """Write B in coordinates, from rows in which b1 stands for y2 - y3 and c1 for x3 - x2."""
    text = "; ".join(row.replace(" ", ", ") for row in rows)
    for i, j, k in ("123", "231", "312"):
        text = text.replace(f"b{i}", f"(y{j}-y{k})").replace(f"c{i}", f"(x{k}-x{j})")
    return f"{factor}*[{text}]"


ALONG_X = "b1 0 b2 0 b3 0"
ALONG_Y = "0 c1 0 c2 0 c3"
SHEAR = "c1 b1 c2 b2 c3 b3"
RIGHT_FUNCTIONS = shape_functions("(xj*yk - xk*yj + (yj-yk)*x + (xk-xj)*y)/(2*A)")
BEAM = "[1-3x^2/L^2+2x^3/L^3, {0}*(x-2x^2/L+x^3/L^2), 3x^2/L^2-2x^3/L^3, {0}*(x^3/L^2-x^2/L)]"
QUADRATIC = "[(1-x/L)*(1-2x/L), 4*x/L*(1-x/L), x/L*(2x/L-1)]"
CORNER = "(1-xi)*(1-eta)/4"
# The sum of the functions of the two nodes beside corner 1.
BESIDE = "((1-xi^2)*(1-eta)/2 + (1-xi)*(1-eta^2)/2)"

MISTAKES = [
    typed("linear-bar", "other-order", "in another order", N="[x/L, 1-x/L]", B="[1/L, -1/L]"),
    typed("linear-bar", "other-value", "N was used in place of B", ke="E*A*L/6*[2, 1; 1, 2]"),
    typed("linear-bar", "load-shares", "the whole of the load", fe="[q*L, q*L]"),
    typed("quadratic-bar", "load-shares", "shared equally", N=QUADRATIC, fe="q*L/3*[1, 1, 1]"),
    typed("line3", "other-mass-matrix", "is the lumped", me="rho*A*L/6*[1, 0, 0; 0, 4, 0; 0, 0, 1]"),
    typed("hermite", "sign", "positive clockwise", N=BEAM.format("(-1)"), fe="q*L/12*[6, -L, 6, L]"),
    typed("hermite", "left-out", "lack the factor L", N=BEAM.format("(1/L)"), fe="q*L/12*[6, 1, 6, -1]"),
    typed(
        "hermite",
        "wrong-derivative",
        "needs the second",
        B="[6x^2/L^3-6x/L^2, 1-4x/L+3x^2/L^2, 6x/L^2-6x^2/L^3, 3x^2/L^2-2x/L]",
    ),
    typed("hermite", "no-nodal-moments", "are missing", fe="[q*L/2, 0, q*L/2, 0]"),
    typed("quad8", "corner-uncorrected", "without the other nodes", N1=CORNER, N3="(1+xi)*(1+eta)/4"),
    typed("quad8", "sign", "was added", N1=f"{CORNER} + {BESIDE}/2"),
    typed("quad8", "factor", "twice too large", N1=f"{CORNER} - {BESIDE}"),
    typed("quad8", "factor", "are halved", N1=f"{CORNER} - {BESIDE}/4", N5="(1-xi^2)*(1-eta)/4"),
    triangle("double-area", "taken to be the area", "(xj*yk - xk*yj + (yj-yk)*x + (xk-xj)*y)/A"),
    triangle("sign", "taken clockwise", "-(xj*yk - xk*yj + (yj-yk)*x + (xk-xj)*y)/(2*A)"),
    triangle("sign", "coefficient of x has", "(xj*yk - xk*yj + (yk-yj)*x + (xk-xj)*y)/(2*A)"),
    triangle("sign", "coefficient of y has", "(xj*yk - xk*yj + (yj-yk)*x + (xj-xk)*y)/(2*A)"),
    triangle("swapped-coordinates", "x and y were swapped", "(xj*yk - xk*yj + (yj-yk)*y + (xk-xj)*x)/(2*A)"),
    triangle("left-out", "constant term", "((yj-yk)*x + (xk-xj)*y)/(2*A)"),
    triangle("other-order", "of another node", "(xk*yi - xi*yk + (yk-yi)*x + (xi-xk)*y)/(2*A)"),
    typed(
        "triangle",
        "double-area",
        "B was divided",
        **RIGHT_FUNCTIONS,
        B=strain_matrix(ALONG_X, ALONG_Y, SHEAR, factor="1/A"),
    ),
    typed(
        "triangle",
        "swapped-coordinates",
        "row of the shear strain",
        B=strain_matrix(ALONG_X, ALONG_Y, "b1 c1 b2 c2 b3 c3"),
    ),
    typed(
        "triangle",
        "factor",
        "shear strain was halved",
        B=strain_matrix(ALONG_X, ALONG_Y, "c1/2 b1/2 c2/2 b2/2 c3/2 b3/2"),
    ),
    typed(
        "triangle",
        "other-order",
        "Every u was put before",
        B=strain_matrix("b1 b2 b3 0 0 0", "0 0 0 c1 c2 c3", "c1 c2 c3 b1 b2 b3"),
    ),
    typed(
        "triangle",
        "other-plane-state",
        "for plane strain",
        D="E/((1+nu)*(1-2*nu))*[1-nu, nu, 0; nu, 1-nu, 0; 0, 0, (1-2*nu)/2]",
    ),
    typed("triangle", "factor", "was not halved", D="E/(1-nu^2)*[1, nu, 0; nu, 1, 0; 0, 0, 1-nu]"),
    typed("heat", "wrong-freedoms", "put at node 1", k_end="[h*A, 0; 0, 0]", f_end="[h*A*T_inf, 0]"),
    typed("heat", "wrong-freedoms", "at both nodes", k_end="[h*A, 0; 0, h*A]", f_end="h*A*T_inf*[1, 1]"),
    typed("heat", "other-method", "was lumped", k_side="h*P*L/2*[1, 0; 0, 1]"),
    typed("heat", "sign", "was given minus signs", k_side="h*P*L/6*[2, -1; -1, 2]"),
    typed("heat", "load-shares", "load from the side", f_side="h*P*L*T_inf*[1, 1]"),
    typed("heat", "sign", "were lost", k_conduction="k*A/L*[1, 1; 1, 1]"),
    typed("mass", "other-mass-matrix", "were confused", consistent="rho*A*L/2*[1, 0; 0, 1]"),
    typed("mass", "other-mass-matrix", "were confused", lumped="rho*A*L/6*[2, 1; 1, 2]"),
    typed("mass", "sign", "minus signs off", consistent="rho*A*L/6*[2, -1; -1, 2]"),
    typed("mass", "left-out", "were dropped", lumped="rho*A*L/3*[1, 0; 0, 1]"),
    typed("mass", "load-shares", "whole mass of the element", lumped="rho*A*L*[1, 0; 0, 1]"),
    typed(
        "eigenproblem",
        "wrong-power",
        "taken only once",
        acceleration="-omega*U*sin(omega*t)",
        dynamic_stiffness="K - omega*M",
        omega="3*E/(rho*L^2)",
    ),
    typed("eigenproblem", "wrong-derivative", "the velocity", acceleration="omega*U*cos(omega*t)"),
    typed(
        "eigenproblem",
        "omega-squared",
        "K/M is ω²",
        acceleration="-omega^2*U*sin(omega*t)",
        dynamic_stiffness="K - omega*M",
        omega="3*E/(rho*L^2)",
    ),
    typed(
        "eigenproblem",
        "inverted",
        "changed places",
        dynamic_stiffness="M - omega^2*K",
        omega="L*sqrt(rho/(3*E))",
    ),
    typed("eigenproblem", "hz-for-rad-per-s", "Hertz", omega="sqrt(3*E/rho)/(2*pi*L)"),
    typed("eigenproblem", "other-mass-matrix", "lumped mass", omega="sqrt(2*E/rho)/L"),
    typed("eigenproblem", "other-value", "The whole mass", omega="sqrt(E/rho)/L"),
    typed("eigenproblem", "wrong-freedoms", "is off the diagonal", omega="sqrt(6*E/rho)/L"),
    typed("eigenproblem", "wrong-supports", "of the free bar", omega="sqrt(12*E/rho)/L"),
    typed(
        "free-bar",
        "other-value",
        "They were swapped",
        K="E*A/L*[1, -1, 0; -1, 3, -2; 0, -2, 2]",
        M="rho*A*L/6*[2, 1, 0; 1, 6, 2; 0, 2, 4]",
    ),
    typed(
        "free-bar",
        "element-reused",
        "the same area",
        K="E*A/L*[1, -1, 0; -1, 2, -1; 0, -1, 1]",
        M="rho*A*L/6*[2, 1, 0; 1, 4, 1; 0, 1, 2]",
    ),
    typed(
        "free-bar",
        "overlap-not-added",
        "must be added",
        K="E*A/L*[2, -2, 0; -2, 1, -1; 0, -1, 1]",
        M="rho*A*L/6*[4, 2, 0; 2, 2, 1; 0, 1, 2]",
    ),
    typed(
        "free-bar",
        "other-mass-matrix",
        "is the lumped",
        M="rho*A*L/2*[2, 0, 0; 0, 3, 0; 0, 0, 1]",
        omega="sqrt(E/rho)/L*[0, sqrt(2), 2]",
    ),
    typed("free-bar", "omega-squared", "An eigenvalue is", omega="E/(rho*L^2)*[0, 3, 12]"),
    typed("free-bar", "hz-for-rad-per-s", "Hertz", omega="sqrt(3*E/rho)/(2*pi*L)*[0, 1, 2]"),
    typed("free-bar", "left-out", "zero is missing", omega="sqrt(3*E/rho)/L*[1, 2]"),
    # With node 1 held, λ = ω²ρL²/6E satisfies 11λ² - 14λ + 2 = 0.
    typed(
        "free-bar",
        "wrong-supports",
        "Node 1 was held",
        omega="sqrt(6*E/(11*rho))/L*[sqrt(7-sqrt(27)), sqrt(7+sqrt(27))]",
    ),
    typed("weak-form", "sign", "A minus sign was lost", bilinear="c*u*w - a*u'*w'", boundary="-a*u'*w"),
]
# The marker does not state these as facts, since a stray sign is as likely.
NEVER_STATED = {
    "The source has the wrong sign. If the equation is multiplied by −1, so is its right-hand side.",
    "The end moments of the load have the wrong signs. They turn opposite ways.",
    "The term at the ends has the wrong sign. It changes sign when it moves to the right-hand side.",
}
MODELS = {"hermite": {"topic": "hermite", "coordinates": "plain"}}


def model_of(topic):
    return MODELS.get(topic, {"topic": topic})


@pytest.mark.parametrize("mistake", MISTAKES, ids=lambda mistake: f"{mistake.topic}: {mistake.words}")
def test_a_mistake_is_named_and_charged_once(tmp_path, mistake):
    problem = problem_file(tmp_path, "derivation", model_of(mistake.topic), list(mistake.answers))
    marks = grader.mark(problem, mistake.answers).values()
    first, *later = dropwhile(lambda mark: mark.verdict == "correct", marks)
    assert first.diagnosis == mistake.diagnosis, first.feedback
    assert mistake.words in first.feedback
    assert [mark.verdict for mark in later] == ["carried"] * len(later)


def test_every_declared_mistake_is_typed_in():
    untried = set()
    for topic in {*TOPICS, *(mistake.topic for mistake in MISTAKES)}:
        for declared in build(Topic(**model_of(topic)), UnitSystem()).mistakes:
            if not any(one.diagnosis == declared.name and one.words in declared.lesson for one in MISTAKES):
                untried.add(declared.lesson)
    assert untried == NEVER_STATED
