"""A dense and a sparse Pfaffian, then log Z and the marginals of a model."""

import numpy as np
import scipy.sparse

import planarz

upper = np.array([[0, 1, 2, 3], [0, 0, 4, 5], [0, 0, 0, 6], [0, 0, 0, 0]])
print(f"Pfaffian: {planarz.pfaffian(upper - upper.T):.6f}")

# Kasteleyn's signs: the vertical edges alternate from column to column.
step = scipy.sparse.eye(8, k=1) - scipy.sparse.eye(8, k=-1)
across = scipy.sparse.kron(scipy.sparse.eye(8), step)
down = scipy.sparse.kron(step, scipy.sparse.diags([1.0, -1.0] * 4))
tilings = planarz.pfaffian(across + down)
print(f"domino tilings of the chessboard: {tilings:.0f}")

square = planarz.Model(
    edges=[(0, 1), (1, 2), (2, 3), (3, 0)],
    couplings=[1, 1, 1, -1],
    fields=[0.5, 0, 0, 0],
)
print(f"log Z of a frustrated square: {planarz.log_z(square).log_z:.6f}")
print(f"P(spin 0 is up): {planarz.marginals(square).p1[0]:.6f}")

glass = planarz.log_z("grid:32,theta=0.1", accuracy=1e-6)
if glass.error_estimate is not None and glass.error_estimate <= 1e-6:
    print(f"log Z of a glass with fields, within 1e-6: {glass.log_z:.4f}")
