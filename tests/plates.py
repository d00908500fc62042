"""A ribbed wall as thin elastic plates, by bicubic finite elements. It shares nothing with the product."""

from typing import NamedTuple

import numpy as np
from scipy import sparse
from scipy.sparse.linalg import spsolve

POISSON = 0.15
_POINTS, _WEIGHTS = np.polynomial.legendre.leggauss(5)
_HERMITE = np.array([[1, 0, -3, 2], [0, 1, -2, 1], [0, 0, 3, -2], [0, 0, -1, 1]], dtype=float)
_DERIVATIVES = [np.polynomial.polynomial.polyder(_HERMITE.T, order) for order in range(3)]


class Plate(NamedTuple):
    """One of the plates that meet along the joint. Loads are positive where they turn the joint the same way."""

    length_m: float
    thickness_m: object  # functions of the distance from the joint
    load_kpa: object
    ribbed: bool = True


def _shapes(size_m, share, order):
    values = np.polynomial.polynomial.polyval(share, _DERIVATIVES[order]) / size_m**order
    return (values.T * [1, size_m, 1, size_m]).T


def _line(elements, count):
    """Integrals of products of shape functions, and of the load. An element is (start, size, freedoms, D, load)."""
    products = {orders: np.zeros((count, count)) for orders in ((0, 0), (1, 1), (2, 2), (2, 0))}
    loads = np.zeros(count)
    for start_m, size_m, freedoms, stiffness, load in elements:
        share, weight = (_POINTS + 1) / 2, _WEIGHTS * size_m / 2
        at_m = start_m + size_m * share
        for (first, second), matrix in products.items():
            part = (_shapes(size_m, share, first) * weight * stiffness(at_m)) @ _shapes(size_m, share, second).T
            matrix[np.ix_(freedoms, freedoms)] += part
        loads[freedoms] += _shapes(size_m, share, 0) @ (weight * load(at_m))
    return {orders: sparse.csr_matrix(matrix) for orders, matrix in products.items()}, loads


class Solution(NamedTuple):
    joint_knm: float  # the maximum moment square to the joint, per metre
    joint_kn: float  # the maximum shear there, between ribs
    reverse_knm: float  # the maximum of the other sign, away from the joint


def solve(plates, span_m, overhang=0.0, fixed_joint=False):
    """Return the actions in the first plate. The wall is symmetric about a rib, with one span and then perhaps a free overhang."""
    along_m = np.linspace(0, span_m, 13)
    if overhang:
        along_m = np.append(along_m, span_m * (1 + overhang * np.linspace(0, 1, 7)[1:]))
    ones = np.ones_like
    along = [
        (x, dx, 2 * n + np.arange(4), ones, ones) for n, (x, dx) in enumerate(zip(along_m, np.diff(along_m)))
    ]
    # The plates share the joint's slope. Each has its own deflection there, which is fixed so that its reaction can be read.
    out, count, on_ribs = [], 1 + len(plates), []
    for number, plate in enumerate(plates, 1):
        nodes_m, last = plate.length_m * np.linspace(0, 1, 17) ** 2, [number, 0]
        for start_m, size_m in zip(nodes_m, np.diff(nodes_m)):
            own = [count, count + 1]
            out.append((start_m, size_m, last + own, lambda y, p=plate: p.thickness_m(y) ** 3, plate.load_kpa))
            on_ribs += (last + own) * plate.ribbed
            last, count = own, count + 2
    (x, x_loads), (y, y_loads) = _line(along, 2 * len(along_m)), _line(out, count)
    mixed = sparse.kron(x[2, 0], y[2, 0].T)
    stiffness = (
        sparse.kron(x[2, 2], y[0, 0])
        + sparse.kron(x[0, 0], y[2, 2])
        + POISSON * (mixed + mixed.T)
        + 2 * (1 - POISSON) * sparse.kron(x[1, 1], y[1, 1])
    ).tocsr()
    fixed = np.zeros((len(x_loads), count), dtype=bool)
    fixed[:, 1 : 1 + len(plates)] = fixed[1] = True
    fixed[:, 0] |= fixed_joint
    fixed[np.ix_([0, 24], on_ribs)] = True
    fixed[25] |= not overhang
    free = ~fixed.ravel()
    deflection = np.zeros(fixed.size)
    deflection[free] = spsolve(stiffness[free][:, free].tocsc(), np.kron(x_loads, y_loads)[free])
    deflection = deflection.reshape(fixed.shape)

    def moment_knm(column, row):
        (_, dx, i, _, _), (y_m, dy, j, rigidity, _) = column, row
        own = deflection[np.ix_(i, j)]
        curvatures = [_shapes(dx, 0.5, a) @ own @ _shapes(dy, 0.0, b) for a, b in ((0, 2), (2, 0))]
        return rigidity(y_m) * (curvatures[0] + POISSON * curvatures[1])

    moments_knm = np.array([[moment_knm(column, row) for row in out[:16]] for column in along])
    # The reactions of the joint's own line, taken at mid-span.
    reactions = (np.kron(x_loads, y_loads) - stiffness @ deflection.ravel()).reshape(fixed.shape)
    return Solution(moments_knm[:, 0].max(), reactions[12, 1] / x_loads[12], -moments_knm.min())
