"""Small models that are wholly in symbols. Each writer returns the symbols and the model."""


def _times(random, symbol, signs=("",)):
    return f"{random.choice(signs)}{random.randint(1, 3)}*{symbol}"


def _line(random, count):
    places = sorted(random.sample(range(1, 5), count))
    return [0, *(f"{place}*L" for place in places)]


def _chain(count, element):
    return [{"nodes": [number, number + 1], **element()} for number in range(1, count + 1)]


def bar(random):
    def element():
        if random.random() < 0.25:
            return {"k": "k"}
        area = random.choice([_times(random, "A"), ["2*A", "A"]])
        load = random.choice([{}, {"q": "q"}, {"q": [0, "q"]}, {"alpha": "alpha", "dT": "dT"}])
        return {"E": "E", "A": area, **load}

    count = random.randint(2, 3)
    model = {"nodes": _line(random, count), "elements": _chain(count, element)}
    model["supports"] = [{"node": 1}, *random.choice([[], [{"node": count + 1}]])]
    model["loads"] = [{"node": 2, "force": _times(random, "P", ("", "-"))}]
    model["varying"] = random.choice(["sampled", "integrated"])
    return ["P", "q", "k", "E", "A", "alpha", "dT", "L"], model


def shaft(random):
    def element():
        return {"G": "G", "d": _times(random, "d"), **random.choice([{}, {"m": "m"}])}

    model = {"nodes": _line(random, 2), "elements": _chain(2, element)}
    model["supports"] = [{"node": 1}, *random.choice([[], [{"node": 3}]])]
    return ["T", "m", "G", "d", "L"], model | {"loads": [{"node": 2, "torque": "T"}]}


def truss(random):
    apex = random.choice([["L/2", "sqrt(3)*L/2"], [0, "H"], ["L", "L*tan(theta)"], ["L", "3*L/4"]])
    model = {"nodes": [[0, 0], ["L", 0], apex], "elements": [[1, 2], [2, 3], [1, 3]], "E": "E", "A": "A"}
    model["supports"] = [{"node": 1}, {"node": 2, "fix": random.choice(["y", "xy"])}]
    model["loads"] = [{"node": 3, random.choice(["fx", "fy"]): _times(random, "P", ("", "-"))}]
    return ["P", "E", "A", "L", "H", "theta"], model


def beam(random):
    def element():
        load = random.choice([{}, {"w": "-w"}, {"w": [0, "-w"]}, {"P": "-P", "a": "L/2"}])
        return {"EI": _times(random, "EI"), **load}

    model = {"nodes": _line(random, 2), "elements": _chain(2, element)}
    far = random.choice(["fixed", "roller"])
    model["elements"][0] |= random.choice([{}, {"hinge": "end"}])
    model["supports"] = [{"node": 1, "type": "fixed"}, {"node": 3, "type": far}]
    return ["w", "P", "EI", "L"], model | {"loads": [{"node": 2, "force": "-P"}]}


def heat(random):
    def element():
        return {"k": _times(random, "k"), "A": "A", **random.choice([{}, {"generation": "Q"}])}

    near = random.choice([{"temperature": "T0"}, {"flux": "q"}])
    model = {"nodes": _line(random, 2), "elements": _chain(2, element)}
    model["boundaries"] = [{"node": 1, **near}, {"node": 3, "h": "h", "T_inf": "T_inf"}]
    return ["Q", "q", "h", "k", "A", "L", "T0", "T_inf"], model


FAMILIES = {"bar": bar, "shaft": shaft, "truss": truss, "beam": beam, "heat": heat}
