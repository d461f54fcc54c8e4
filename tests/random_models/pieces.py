"""What models along a line and models in a plane share."""


def by_number(numbers, coordinates):
    return [coordinate for _, coordinate in sorted(zip(numbers, coordinates, strict=True))]


def times(factor, unit):
    return f"{unit} * {factor:g}" if factor else 0


def solve_table(author, *more):
    solve = author.random.choice(["static"] * 4 + ["modes"] * 2 + ["matrices", *more])
    table = {"solve": solve}
    if solve in ("modes", "mass") or (solve == "matrices" and author.chance(0.5)):
        table["mass"] = author.random.choice(["consistent", "lumped"])
    if solve == "modes" and author.chance(0.5):
        table["modes"] = author.random.randint(1, 5)
    return table


def add_masses(author, model, numbers):
    if "mass" in model and "gravity" not in model:
        model["masses"] = [
            {"node": node, "mass": author.value("mass", 1, 50)} for node in author.some(numbers, 0.2)
        ]


def one_member(author, model, nodes, may_be_spring):
    if may_be_spring and author.chance(0.25):
        return {"nodes": nodes, "k": author.value("per length", 1e7, 1e8)}
    member = {"nodes": nodes, "E": author.value("stress", 7e10, 2e11), "A": author.value("area", 2e-4, 2e-3)}
    if author.chance(0.2):
        member["A"] = [member["A"], author.value("area", 2e-4, 2e-3)]
    if "mass" in model or "gravity" in model:
        member["rho"] = author.value("density", 2000, 8000)
    if author.chance(0.2):
        member |= {"alpha": author.value("expansion", 1e-5, 2e-5), "dT": author.value("warming", 5, 60, True)}
    return member


def add_weight(author, model):
    if model["solve"] != "modes" and author.chance(0.25):
        model["gravity"] = author.value("gravity", 9.8, 9.81)
