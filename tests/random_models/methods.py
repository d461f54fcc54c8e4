"""Equations, trial functions, integrals, single elements and an author's own steps."""

from grader.fem.shapes import SHAPES
from tests.random_models.meshes import quadrilateral
from tests.random_models.pieces import times


def _bar_on_springs(author):
    """(EA u')' - k u + q = 0, and its length."""
    L, EA = author.value("length", 0.5, 2), author.value("force", 1e6, 1e7)
    taper = author.random.choice(["", f" * (1 + x / ({L}))"])
    bed = author.random.choice(["", f" - ({author.value('stress', 1e6, 5e6)}) * y"])
    load = author.random.choice(["1", f"x / ({L})", f"sin(pi * x / ({L}))"])
    return f"(({EA}){taper} * y')'{bed} + ({author.value('per length', 1e3, 9e3, True)}) * {load} = 0", L


def _general_polynomial(terms):
    return " + ".join(["a0", *(f"a{power} * x^{power}" for power in range(1, terms))])


def residuals(author):
    equation, L = _bar_on_springs(author)
    method = author.random.choice(["galerkin", "collocation", "subdomain", "least-squares"])
    count, end = author.random.randint(1, 3), f"y({L}) = 0"
    terms = author.random.choice(
        [[f"x^{n} * (x - ({L}))" for n in (1, 2, 3)], [f"sin({n} * pi * x / ({L}))" for n in (1, 2, 3)]]
    )
    if method == "galerkin" and author.chance(0.4):
        terms, end = ["x", "x^2", "x^3"], f"y'({L}) = {author.value('number', 1e-4, 1e-3, True)}"
    trial = " + ".join(f"c{n} * {term}" for n, term in enumerate(terms[:count], 1))
    model = {
        "equation": equation,
        "domain": [0, L],
        "conditions": ["y(0) = 0", end],
        "trial": trial,
        "method": method,
    }
    if author.chance(0.4):
        model |= {"trial": _general_polynomial(count + 2), "impose": "all"}
    return model | ({"at": times(0.3, L)} if author.chance(0.5) else {})


def equation(author):
    text, L = _bar_on_springs(author)
    if author.chance(0.5):
        text = text.replace("* y')'", f"* (1 + (x > 0.4 * {L})) * y')'").replace(
            " = 0", f" * (x < 0.7 * {L}) = 0"
        )
    moved, slope = author.value("length", 1e-4, 1e-3, True), author.value("number", 1e-4, 1e-3, True)
    end = author.random.choice(
        [f"y({L}) = {moved}", f"y'({L}) = {slope}", f"y'({L}) + y({L}) / ({L}) = {slope}"]
    )
    mesh = author.random.choice(
        [{"domain": [0, L], "elements": author.count(1, 4, 20)}, {"domain": [0, times(0.4, L), L]}]
    )
    return {
        "equation": text,
        "conditions": ["y(0) = 0", end],
        "at": times(0.317, L),
        "degree": author.random.choice([1, 1, 2]),
    } | mesh


def strong_form(random, x):
    """An equation on [1, 2] that is made to have a known solution, that solution, and a fitting weight."""

    def polynomial(degree):
        return sum(random.randint(1, 5) * x**power for power in range(degree + 1))

    half, solution, weight = random.choice([1, 2]), polynomial(4), polynomial(2)
    b, p, r, c = polynomial(half - 1) * (half - 1), polynomial(1), random.randint(0, 2), -polynomial(0)
    source = (b * solution.diff(x, 2)).diff(x, 2) - (p * solution.diff(x)).diff(x)
    source += r * solution.diff(x) + c * solution
    sign = random.choice([1, -1])
    equation = f"{sign}*((({b})*u'')'' - (({p})*u')' + {r}*u' + {c}*u) = {(sign * source).expand()}"
    conditions = []
    for place in (1, 2):
        essential = random.randint(0, half)
        weight *= (x - place) ** essential
        for order in [*range(essential), *range(half, 2 * half - essential)]:
            spring = 0 if order < half else random.randint(0, 3)
            value = (solution.diff(x, order) + spring * solution).subs(x, place)
            primes = "'" * order
            conditions.append(f"u{primes}({place}) + {spring}*u({place}) = {value}")
    model = {"equation": equation.replace("**", "^"), "conditions": conditions, "domain": [1, 2]}
    return model, solution, weight


def ritz(author):
    L, is_beam, is_propped = author.value("length", 1, 5), author.chance(0.6), author.chance(0.5)
    model = {"length": L, "E": author.value("stress", 7e10, 2e11), "at": times(0.5, L)}
    model |= (
        {"I": author.value("inertia", 2e-5, 2e-4)} if is_beam else {"A": author.value("area", 2e-4, 2e-3)}
    )
    if is_propped:
        model["supports"] = [{"x": 0, "type": "pin"}, {"x": L, "type": "roller"}]
        terms = author.random.choice(
            [[f"x^{n} * (x - ({L}))" for n in (1, 2, 3)], [f"sin({n} * pi * x / ({L}))" for n in (1, 2, 3)]]
        )
    else:
        model["supports"], terms = [{"x": 0}], [f"x^{n + is_beam}" for n in (1, 2, 3)]
    model["trial"] = " + ".join(
        f"a{n} * {term}" for n, term in enumerate(terms[: author.random.randint(1, 3)], 1)
    )
    if author.chance(0.3):
        model |= {"trial": _general_polynomial(4), "impose": "essential"}
    model["loads"] = [{"x": times(0.75, L), "force": author.value("force", 1e3, 5e4, True)}]
    if is_beam and author.chance(0.3):
        model["loads"].append({"x": L, "moment": author.value("moment", 1e3, 2e4, True)})
    if author.chance(0.6):
        model["w"] = f"({author.value('per length', 1e3, 2e4, True)}) * " + author.random.choice(
            ["1", f"x / ({L})"]
        )
    return model


def quadrature(author):
    L, points = author.value("length", 0.5, 2), author.random.randint(1, 4)
    region = author.random.choice(
        [
            {"x": [0, L]},
            {"x": [0, L], "y": [times(0.5, L), times(2, L)]},
            {"nodes": quadrilateral(author)["nodes"]},
        ]
    )
    rule = {"points": points}
    if author.chance(0.5):
        rule = {"rule": author.random.choice(["trapezoid", "simpson"]), "intervals": 2 * points}
        region = {"x": [0, L]}
    shapes = [f"(x / ({L}))^3", f"cos(x / (9 * {L}))", f"1 / (2 + x / ({L}))"]
    flat = "" if list(region) == ["x"] else " * y"
    integrand = f"({author.value('per length', 1e3, 9e3)}) * {author.random.choice(shapes)}{flat}"
    return {"integrand": integrand} | rule | region


def interpolation(author):
    kind, unit = author.random.choice([*SHAPES, *["triangle3"] * 3]), author.value("length", 0.02, 2)
    shape = SHAPES[kind]
    size, used = shape.nodes.shape[1], shape.nodes if author.chance(0.5) else shape.nodes[list(shape.corners)]

    def place(natural, wobble):
        return [
            times(round(4 + 3 * each + author.random.uniform(-wobble, wobble), 1), unit) for each in natural
        ]

    value = author.random.choice([("temperature", 270, 500), ("length", 1e-4, 1e-3, True)])
    values = (
        [("length", 1e-4, 1e-3), ("number", 1e-3, 2e-3, True)] * 2
        if shape.has_slopes
        else [value] * len(shape.nodes)
    )
    model = {
        "element": kind,
        "nodes": [place(each, 0.15) for each in used.tolist()],
        "values": [author.value(*each) for each in values],
    }
    model |= author.random.choice(
        [{"point": place([0.3] * size, 0.1)}, {"natural": [author.value("number", 0.1, 0.4), 0.25][:size]}]
    )
    if kind == "triangle3" and author.chance(0.6):
        model = {key: model[key] for key in ("element", "nodes", "values")}
        model["known"] = {"N2": author.value("number", 0.2, 0.3), "x": times(5, unit)}
    if author.chance(0.4):
        model["integrand"] = author.random.choice(["N1 * N2", "x * N1", f"x^2 + ({unit})^2"])
    return model


def elimination(author):
    size = author.random.randint(2, 6)
    matrix = [
        [
            author.value("per length", *((2e7, 3e7) if row == at else (1e6, 3e6, True)))
            if row == at or author.chance(0.7)
            else 0
            for at in range(size)
        ]
        for row in range(size)
    ]
    model = {"matrix": matrix, "right": [author.value("force", 1e3, 5e4, True) for _ in range(size)]}
    if author.chance(0.6):
        matrix[-1][0] = 0
        matrix.insert(0, matrix.pop())
        model["pivoting"] = author.random.choice(["if-zero", "partial"])
    return model


def own_steps(author):
    k, c = (author.value("per length", 1e6, 1e7) for _ in "kc")
    P, A, angle = (
        author.value("force", 1e3, 5e4, True),
        author.value("area", 2e-4, 2e-3),
        author.value("angle", 0.2, 1),
    )
    formulas = {
        "K": f"[[{k} + {c}, -({c})], [-({c}), {c}]]",
        "F": f"({P}) * [cos({angle}), sin({angle})]",
        "u": author.random.choice(["solve(K, F)", "inv(K) * F"]),
        "stress": f"({c}) * (u[2] - u[1]) / ({A})",
        "energy": author.random.choice(["dot(F, u) / 2", "transpose(u) * K * u / 2"]),
        "size": author.random.choice(["norm(u)", "max(abs(u))", "sum(F) / sqrt(det(K))"]),
        "roots": author.random.choice(["eig(K)", "eig(K, [[2, 1], [1, 3]])"]),
        "shape": f"eigvec(K, [[2, 1], [1, 3]], {author.random.choice([1, 2])})",
    }
    return {
        "steps": [
            {"name": name, "title": f"value of {name}", "formula": text} for name, text in formulas.items()
        ]
    }
