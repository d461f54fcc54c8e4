"""A shaft's sections, torques and stresses where its values are integrated along its elements."""

from functools import partial

import numpy as np

from grader.fem.system import Array
from grader.graph.values import Values
from grader.methods.mesh.kernel import Kernel, Profile
from grader.methods.mesh.varying import share_of_largest

KEYS = ("G", "GJ", "d", "bore", "J", "m")
_SECTION = ("J", "d", "bore")


def torsion_constant(given: Array, diameter: Array, bore: Array) -> Array:
    """Return J of a section that is given either by that constant or by its diameters."""
    return given + np.pi * (diameter**4 - bore**4) / 32


def add_sections(kernel: Kernel) -> None:
    """Give each element whose section varies a profile of J, of which the step `polar` holds the mean."""

    def along(index: int, values: Values, shares: Array) -> Array:
        return torsion_constant(*(kernel.along(values, index, [name], shares) for name in _SECTION))

    def mean(index: int, values: Values) -> Array:
        return kernel.mean_of(values, index, partial(along, index, values))

    for index in range(len(kernel.mesh.elements)):
        if kernel.varies(index, _SECTION):
            kernel.profiles["polar", index] = Profile(partial(along, index), partial(mean, index))
    kernel.when_integrated("polar", lambda v: kernel.by_element(partial(mean, values=v)))


def _stress_per_torque(kernel: Kernel, values: Values, index: int, shares: Array) -> Array:
    return kernel.along(values, index, ["d"], shares) / (2 * kernel.along(values, index, ["polar"], shares))


def weakest_share(kernel: Kernel, values: Values, index: int) -> Array:
    """Return the share of an element's length where a torque gives most stress, with shape (variants, 1)."""
    return share_of_largest(partial(_stress_per_torque, kernel, values, index), np.zeros(values.count))


def add_results(kernel: Kernel) -> None:
    """Take an element's torque as its mean, and its stress at its weakest section."""

    def torques(values: Values) -> Array:
        rigidities = kernel.by_element(lambda index: kernel.mean(values, index, ["G", "polar"]))
        return rigidities / values["L"] * kernel.all_rises(values["u"])

    def stress(values: Values) -> Array:
        def greatest(index: int) -> Array:
            return _stress_per_torque(kernel, values, index, weakest_share(kernel, values, index))[:, 0]

        return values["torques"] * kernel.by_element(greatest)

    kernel.when_integrated("torques", torques)
    kernel.when_integrated("stress", stress)
