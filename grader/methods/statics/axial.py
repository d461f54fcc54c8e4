"""Other routes between the forces in two-node members, their matrices and the reactions.

They serve any member that carries one force along its length, or one torque.
"""

from dataclasses import dataclass
from functools import partial

import numpy as np

from grader.fem import system
from grader.fem.system import Array
from grader.graph.steps import Compute
from grader.graph.values import Values
from grader.methods.mesh.steps import Mesh
from grader.methods.routes import add_routes
from grader.methods.statics.balance import cuts


@dataclass(frozen=True)
class MemberForces:
    """The step that holds the force in each member, and how those forces act on the nodes."""

    mesh: Mesh
    name: str
    directions: Compute  # from each member's first node to its second: (variants, members, axes)
    restrained: Compute  # the force that would keep each member from expanding: (variants, members)

    def declare(self, stressed: list[int], stress_per_force: Compute) -> None:
        """Add the routes and equations of the forces, the reactions and the step `stress`.

        `stressed` lists the members that have a stress, which a spring does not.
        """
        graph = self.mesh.graph
        routes: list[Compute] = [self._by_element_matrices]
        ends = [frozenset(element.nodes) for element in self.mesh.elements]
        if len(set(ends)) == len(ends):
            routes.append(self._by_global_matrix)
        if len(self.mesh.at_node) == 1:
            routes += [partial(self._by_statics, cut) for cut in cuts(self.mesh)]
        add_routes(graph, self.name, *routes)
        add_routes(graph, "reactions", self._reactions)
        graph.amend(self.name, equations=self._at_joints)
        if stressed:
            self._declare_stress(stressed, stress_per_force, routes)

    def _declare_stress(self, stressed: list[int], per_force: Compute, routes: list[Compute]) -> None:
        def stress(forces: Compute, values: Values) -> Array:
            return forces(values)[:, stressed] * per_force(values)

        def forces(values: Values) -> Array:
            found = values[self.name].copy()
            found[:, stressed] = values["stress"] / per_force(values)
            return found

        def at_joints(values: Values) -> tuple[Array, Array]:
            coefficients, loads = self._at_joints(values)
            springs = system.others(stressed, len(self.mesh.elements))
            loads = loads - system.apply(coefficients[..., springs], values[self.name][:, springs])
            return coefficients[..., stressed] / per_force(values)[:, None], loads

        def reactions(values: Values) -> Array:
            return self._reactions(values.pinned({self.name: forces(values)}))

        graph = self.mesh.graph
        add_routes(graph, "stress", *(partial(stress, route) for route in [lambda v: v[self.name], *routes]))
        add_routes(graph, self.name, forces)
        add_routes(graph, "reactions", reactions)
        graph.amend("stress", equations=at_joints)

    def _incidence(self, values: Values) -> Array:
        """Return the nodal forces that hold a unit tension in each member: (variants, freedoms, members)."""
        directions = self.directions(values)
        matrix = np.zeros((values.count, self.mesh.size, len(self.mesh.elements)))
        for index in range(len(self.mesh.elements)):
            matrix[:, self.mesh.freedoms(index), index] = np.hstack(
                [-directions[:, index], directions[:, index]]
            )
        return matrix

    def _applied(self, values: Values) -> Array:
        """Return the load vector without the part that stands for a change of temperature."""
        return system.difference(values["F"], system.apply(self._incidence(values), self.restrained(values)))

    def _reactions(self, values: Values) -> Array:
        held = system.apply(self._incidence(values), values[self.name])
        return system.difference(held, self._applied(values))[:, self.mesh.reacting]

    def _at_joints(self, values: Values) -> tuple[Array, Array]:
        joints = system.others(self.mesh.reacting, self.mesh.size)
        return self._incidence(values)[:, joints], self._applied(values)[:, joints]

    def _from_second_ends(self, pulls: Array, values: Values) -> Array:
        """Return the forces, from ke times u at each member's second node: (variants, members, axes)."""
        # A matrix with wrong direction cosines pulls along its own line, so its whole size is taken.
        senses = np.sign((pulls * self.directions(values)).sum(axis=2))
        return system.difference(senses * np.linalg.norm(pulls, axis=2), self.restrained(values))

    def _by_element_matrices(self, values: Values) -> Array:
        axes = len(self.mesh.at_node)
        pulls = [
            system.apply(values[name][:, axes:], values["u"][:, self.mesh.freedoms(index)])
            for index, name in self.mesh.element_steps["K"].items()
        ]
        return self._from_second_ends(np.stack(pulls, axis=1), values)

    def _by_global_matrix(self, values: Values) -> Array:
        axes = len(self.mesh.at_node)
        pulls = []
        for index in range(len(self.mesh.elements)):
            freedoms = self.mesh.freedoms(index)
            first, second = freedoms[:axes], freedoms[axes:]
            shortening = system.difference(values["u"][:, first], values["u"][:, second])
            pulls.append(system.apply(system.block(values["K"], second, first), shortening))
        return self._from_second_ends(np.stack(pulls, axis=1), values)

    def _by_statics(self, cut: Compute, values: Values) -> Array:
        return self._from_second_ends(cut(values)[..., 1:], values)
