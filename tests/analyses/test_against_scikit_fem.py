"""Shape functions, fields and quadrilaterals beside another solver's."""

import numpy as np
import pytest
import skfem
from skfem.helpers import dot, grad
from skfem.models.elasticity import lame_parameters, linear_elasticity

from grader.fem.shapes import SHAPES, shape_of
from tests.helpers import assert_close, problem_file, solved

THEIRS = {
    "line2": skfem.ElementLineP1,
    "line3": skfem.ElementLineP2,
    "triangle3": skfem.ElementTriP1,
    "triangle6": skfem.ElementTriP2,
    "quad4": skfem.ElementQuad1,
    "quad8": skfem.ElementQuadS2,
    "quad9": skfem.ElementQuad2,
}
NODES = np.array([[0, 0], [1.1, 0.1], [2, 0], [0.1, 1], [0.9, 1.2], [2.2, 0.9]])
CELLS = {3: [[1, 2, 5], [1, 5, 4], [2, 3, 6], [2, 6, 5]], 4: [[1, 2, 5, 4], [2, 3, 6, 5]]}


def basis(corners, wrap=lambda element: element):
    mesh, element = (
        (skfem.MeshTri, skfem.ElementTriP1) if corners == 3 else (skfem.MeshQuad, skfem.ElementQuad1)
    )
    return skfem.Basis(mesh(NODES.T, np.transpose(CELLS[corners]) - 1), wrap(element()), intorder=3)


def model(corners, **more):
    return {"nodes": NODES.tolist(), "elements": [{"nodes": each} for each in CELLS[corners]], **more}


@pytest.mark.parametrize("kind", THEIRS)
def test_shape_functions(kind):
    shape = shape_of(kind, from_zero=True, ends_first=True)
    point = np.array([0.23, 0.41])[: shape.nodes.shape[1]]
    values, slopes = zip(
        *(THEIRS[kind]().lbasis(point[:, None], node) for node in range(len(shape.nodes))), strict=True
    )
    assert_close(shape.functions(point), values)
    assert_close(shape.slopes(point).T, slopes)


@pytest.mark.parametrize("kind", SHAPES)
def test_each_function_is_one_at_its_own_node(kind):
    shape = SHAPES[kind]
    assert_close(shape.functions(shape.nodes)[:, :: 2 if shape.has_slopes else 1], np.eye(len(shape.nodes)))


@pytest.mark.parametrize("corners", CELLS)
def test_conduction(tmp_path, corners):
    table = model(
        corners,
        k=3,
        t=0.5,
        generation=7,
        h=2,
        T_inf=10,
        edges=[{"nodes": [3, 6], "h": 4, "T_inf": 20, "flux": 5}],
    )
    found, inside = solved(problem_file(tmp_path, "heat2d", table, units="none")), basis(corners)
    edge = inside.boundary(lambda x: x[0] > 2)
    K = skfem.BilinearForm(lambda u, v, _: 1.5 * dot(grad(u), grad(v)) + 4 * u * v).assemble(inside)
    K += skfem.BilinearForm(lambda u, v, _: 2 * u * v).assemble(edge)
    F = skfem.LinearForm(lambda v, _: 43.5 * v).assemble(inside) + skfem.LinearForm(
        lambda v, _: 42.5 * v
    ).assemble(edge)
    assert_close(found["K"], K.toarray())
    assert_close(found["T"], skfem.solve(K, F))


def test_quadrilaterals_in_plane_strain(tmp_path):
    table = model(4, E=200, nu=0.3, t=1, rho=5, plane="strain", solve="matrices", mass="consistent")
    found, inside = (
        solved(problem_file(tmp_path, "plane", table, units="none")),
        basis(4, skfem.ElementVector),
    )
    assert_close(found["K"], linear_elasticity(*lame_parameters(200, 0.3)).assemble(inside).toarray())
    assert_close(found["M"], skfem.BilinearForm(lambda u, v, _: 5 * dot(u, v)).assemble(inside).toarray())


@pytest.mark.parametrize(("degree", "element"), [(1, skfem.ElementLineP1), (2, skfem.ElementLineP2)])
def test_a_general_equation(tmp_path, degree, element):
    table = {
        "equation": "-((1 + x)*y')' + 3*y' + x*y = exp(x)",
        "conditions": ["y(0) = 2", "y'(1) = 0"],
        "domain": [0, 0.3, 1],
        "degree": degree,
    }
    inside = skfem.Basis(skfem.MeshLine(np.array([0, 0.3, 1])), element(), intorder=12)
    K = skfem.BilinearForm(
        lambda u, v, w: (1 + w.x[0]) * u.grad[0] * v.grad[0] + (3 * u.grad[0] + w.x[0] * u) * v
    ).assemble(inside)
    F = skfem.LinearForm(lambda v, w: np.exp(w.x[0]) * v).assemble(inside)
    theirs = skfem.solve(*skfem.condense(K, F, np.full(len(F), 2.0), D=np.array([0])))
    assert_close(solved(problem_file(tmp_path, "equation", table, units="none"))["y"][::degree], theirs[:3])
