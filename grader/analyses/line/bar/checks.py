"""What a model of bars and springs needs."""

from functools import partial

import numpy as np

from grader.analyses.line.bar.model import Bar
from grader.fem import system
from grader.graph.values import Values
from grader.methods.checks import require_forward, require_loads_inside, require_positive
from grader.methods.members.checks import check_members
from grader.methods.mesh.kernel import Kernel
from grader.methods.mesh.steps import Mesh
from grader.methods.mesh.varying import require_sound_profiles


def add(kernel: Kernel, model: Bar) -> None:
    mesh = kernel.mesh
    if model.has_coordinates:
        require_forward(mesh, model.nodes, model.bars)
    for index, element in enumerate(model.elements):
        require_positive(mesh.graph, f"element {index + 1}", element, "L")
        if len(element.nodes) == 3 and model.has_coordinates:
            mesh.graph.require(
                partial(_is_centred, mesh, index),
                f"element {index + 1} is quadratic, so its {element.middle} node must lie midway between the "
                'others. Move it, or say which is there with middle = "second" or "last".',
            )
    require_loads_inside(mesh)
    if model.gap:
        _require_held_without_the_wall(mesh, model.gap.node - 1)
    require_sound_profiles(kernel, positive=("E", "A", "EA"), not_negative=("rho",))
    if model.mass_matrix == "lumped" and kernel.integrated:
        for index, name in mesh.element_steps["M"].items():
            mesh.graph.require(
                partial(_has_positive_diagonal, name),
                f"element {index + 1}: its mass varies so much that lumping leaves a node with none. "
                "Use the consistent mass, or shorter elements.",
            )
    check_members(mesh, model, model.has_coordinates, may_be_pointed=kernel.is_integrated)


def _has_positive_diagonal(name: str, values: Values) -> object:
    return np.diagonal(values[name], axis1=1, axis2=2) > 0


def _is_centred(mesh: Mesh, index: int, values: Values) -> object:
    start, middle, end = values["x"][:, np.array(mesh.elements[index].nodes) - 1].T
    return np.abs(2 * middle - start - end) <= 1e-6 * values["L"][:, index]


def _require_held_without_the_wall(mesh: Mesh, node: int) -> None:
    free = sorted([*mesh.free, node])
    mesh.graph.require(
        lambda v: np.linalg.eigvalsh(system.balanced(system.block(v["K"], free, free)))[:, 0] > 1e-12,
        "until its gap closes the model is a mechanism: it has no supports, so add them.",
    )
