"""The arithmetic of a shaft in torsion."""

import numpy as np

from grader.analyses.line.shaft import varying
from grader.analyses.line.shaft.model import Shaft
from grader.fem.integrals import DIFFUSION, SOURCE
from grader.graph.steps import Graph
from grader.methods.laws import (
    add_laws,
    not_negative,
)
from grader.methods.mesh.kernel import Integral, Kernel, Rule
from grader.methods.mesh.laws import add_structural_laws
from grader.methods.mesh.steps import Freedom, Mesh, add_lengths, add_properties, add_rigidity
from grader.methods.mesh.varying import add_other_rules, kernel_for
from grader.methods.routes import accept_magnitudes, add_shortcut
from grader.methods.statics.axial import MemberForces
from grader.methods.statics.steps import add_statics
from grader.units.dimensions import FORCE, LENGTH, MOMENT, ROTATION, STRESS

STIFFNESS = Integral(DIFFUSION, ("G", "polar"), "GJ", factor="torsional")
LOAD = Integral(SOURCE, ("m",), "m", rule=Rule.LOADS)
_TWIST = Freedom("phi", "anticlockwise", ROTATION, MOMENT, "angle of twist")


def add(graph: Graph, model: Shaft) -> Kernel:
    clamps = [(clamp.node, 0, clamp.twist) for clamp in model.supports]
    mesh = Mesh(graph, len(model.nodes), model.elements, [_TWIST], clamps)
    kernel = kernel_for(mesh, model, varying.KEYS)
    add_lengths(graph, model.nodes, model.elements)
    add_properties(graph, model.elements, G=STRESS, d=LENGTH, bore=LENGTH, J=LENGTH**4, m=FORCE)
    graph.define("polar", lambda v: varying.torsion_constant(v["J"], v["d"], v["bore"]), LENGTH**4)
    varying.add_sections(kernel)
    add_rigidity(graph, model, "GJ", ("G", "polar"), MOMENT * LENGTH)
    cure = "it needs the section. Give G and the diameter d of every element, in place of GJ or J."
    graph.unavailable |= dict.fromkeys(("polar", "stress"), cure)
    graph.define("torsional", lambda v: v["GJ"] / v["L"], MOMENT)
    for index in range(len(model.elements)):
        kernel.add_element("K", index, [STIFFNESS])
    for index, element in enumerate(model.elements):
        if element.m:
            kernel.add_element("F", index, [LOAD])
    mesh.assemble("K")
    mesh.assemble("F", [(load.node, 0, load.torque) for load in model.loads])
    add_statics(mesh)
    graph.define("torques", lambda v: v["torsional"] * kernel.all_rises(v["u"]), MOMENT)
    if all(element.d for element in model.elements):
        graph.define("stress", lambda v: v["torques"] * v["d"] / (2 * v["polar"]), STRESS)
    varying.add_results(kernel)
    _add_routes(kernel)
    # The paper gives a sign to the torques on the nodes, but not to those inside the shaft.
    for name in {"torques", "stress"} & graph.steps.keys():
        accept_magnitudes(graph, name)
    add_other_rules(kernel, model, LOAD)
    add_structural_laws(mesh)
    add_laws(graph, "polar", not_negative("A torsion constant cannot be negative."))
    return kernel


def _add_routes(kernel: Kernel) -> None:
    mesh = kernel.mesh
    has_plain_stress = "stress" in mesh.graph.steps and not kernel.integrated
    stressed = list(range(len(mesh.elements))) if has_plain_stress else []
    torques = MemberForces(mesh, "torques", lambda v: np.ones_like(v["L"])[..., None], lambda v: 0 * v["L"])
    torques.declare(stressed, lambda v: v["d"] / (2 * v["polar"]))
    add_shortcut(mesh.graph, "stress", "torques")
