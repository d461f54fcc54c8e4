"""The faces, fluxes and flows of heat where values are integrated along the elements."""

from functools import partial

import numpy as np

from grader.fem.system import Array
from grader.graph.values import Values
from grader.methods.mesh.kernel import Kernel, Profile, Rule, straight

KEYS = ("k", "A", "perimeter", "h", "T_inf", "generation")


def add_air(kernel: Kernel) -> None:
    """Give a fluid whose temperature varies a profile on the scale of the equations."""

    def along(index: int, values: Values, shares: Array) -> Array:
        return kernel.along(values, index, ["T_inf"], shares) - values["datum"][:, None]

    def sample(index: int, values: Values) -> Array:
        return values.graph.steps["air"].compute(values)[:, index]

    for index in range(len(kernel.mesh.elements)):
        if kernel.varies(index, ["T_inf"]):
            kernel.profiles["air", index] = Profile(partial(along, index), partial(sample, index))


def side_gain(kernel: Kernel, values: Values, index: int, shares: Array) -> Array:
    """Return the heat that enters through an element's side for each unit of its length."""
    body = straight(values["T"][:, kernel.mesh.freedoms(index)], shares)
    excess = kernel.along(values, index, ["T_inf"], shares) - body
    return kernel.along(values, index, ["h", "perimeter"], shares) * excess


def add_faces(kernel: Kernel) -> None:
    """Give each face its own area."""

    def face_areas(values: Values) -> Array:
        return kernel.by_element(lambda index: kernel.along(values, index, ["A"], np.array([0.0, 1.0])))

    kernel.when_integrated("face areas", face_areas)


def add_results(kernel: Kernel) -> None:
    """Take what an element conducts or gains as a mean along it."""

    def means(values: Values, *names: str) -> Array:
        return kernel.by_element(lambda index: kernel.mean(values, index, names))

    def through_sides(values: Values) -> Array:
        def mean_gain(index: int) -> Array:
            return kernel.mean_of(values, index, partial(side_gain, kernel, values, index))

        return kernel.by_element(mean_gain) * values["L"]

    def generated(values: Values) -> Array:
        return np.hstack([means(values, "generation", "A") * values["L"], values["nodal F"]])

    kernel.when_integrated("through sides", through_sides)
    kernel.when_integrated("generated", generated, Rule.LOADS)
    kernel.when_integrated("flux", lambda v: means(v, "k") / v["L"] * kernel.all_rises(-v["T"]))
    kernel.when_integrated("conducted", lambda v: v["flux"] * means(v, "k", "A") / means(v, "k"))
