"""What bars and springs need."""

from grader.methods.checks import expect_elastic, expect_small_motion, require_positive, require_structure
from grader.methods.members.model import Axial
from grader.methods.mesh.steps import Mesh


def check_members(mesh: Mesh, model: Axial, has_size: bool = True, may_be_pointed: bool = False) -> None:
    """Check bars and springs. A bar that `may_be_pointed` can have no area at one end."""
    for place, element in enumerate(model.elements, 1):
        require_positive(mesh.graph, f"element {place}", element, "k E EA")
        is_pointed = may_be_pointed and element.tapers
        require_positive(mesh.graph, f"element {place}", element, "A", zero_allowed=is_pointed)
        is_light = not (element.has_mass and model.mass_matrix)
        require_positive(mesh.graph, f"element {place}", element, "rho", zero_allowed=is_light)
    require_structure(mesh, model)
    if model.solve == "static" and model.bars:
        if not model.gives("EA"):
            expect_elastic(mesh.graph, "stress")
        # A spring may stretch by any share of its length.
        if has_size and len(model.bars) == len(model.elements):
            expect_small_motion(mesh)
