"""Tests of planarz.pfapack, against identities."""

import unittest
from typing import Any, Iterator

import numpy as np
from numpy.testing import assert_allclose, assert_array_equal
from numpy.typing import NDArray

from planarz.pfapack import ctypes, exceptions, pfaffian


def samples() -> Iterator[tuple[NDArray[Any], Any]]:
    """Yields B J B^T with its Pfaffian, which is det B."""
    rng = np.random.default_rng(1)
    for n in 0, 2, 4, 6, 70:
        for unit in 0, 1j:
            b = rng.normal(size=(n, n)) + unit * rng.normal(size=(n, n))
            half = b[:, ::2] @ b[:, 1::2].T
            yield half - half.T, np.linalg.det(b)


class PfapackTest(unittest.TestCase):
    def test_pfaffians(self) -> None:
        for a, want in samples():
            for f in (
                pfaffian.pfaffian,
                pfaffian.pfaffian_LTL,
                pfaffian.pfaffian_householder,
                pfaffian.pfaffian_schur,
            ):
                assert_allclose(f(a, overwrite_a=True), want, 1e-10)
            for uplo, half in ("U", np.triu(a)), ("L", np.tril(a)):
                for x in half, np.asfortranarray(half):
                    got = ctypes.pfaffian(x, uplo, "H", avoid_overflow=True)
                    assert_allclose(got, want, 1e-10)
        self.assertEqual(pfaffian.pfaffian([[0, 3], [-3, 0]]), 3)
        self.assertEqual(pfaffian.pfaffian(np.zeros((3, 3))), 0)

    def test_factors(self) -> None:
        for whole, _ in samples():
            for a in whole, whole[1:, 1:]:
                t, lower, p = pfaffian.skew_LTL(a)
                assert_allclose(p * a * p.T, lower * t * lower.T, atol=1e-11)
                assert_array_equal(np.triu(lower), np.eye(len(a)))
                assert_array_equal(pfaffian.skew_LTL(a, calc_L=False)[1], p)
                self.assertFalse(np.triu(t, 2).any())
                t, q = pfaffian.skew_tridiagonalize(a)
                assert_allclose(q * t * q.T, a, atol=1e-11)
                assert_allclose(q * q.H, np.eye(len(a)), atol=1e-13)
                alone = pfaffian.skew_tridiagonalize(a, calc_q=False)
                assert_array_equal(alone, t)
                self.assertFalse(np.triu(t, 2).any())

    def test_extreme_sizes(self) -> None:
        a, _ = list(samples())[-3]
        want, _ = pfaffian.skew_tridiagonalize(a)
        for scale in 1e-300, 1e300:
            t, _ = pfaffian.skew_tridiagonalize(scale * a)
            assert_allclose(t / scale, want, 1e-12)

    def test_bad_input(self) -> None:
        for shape in (2,), (2, 4), (3, 3):
            with self.assertRaises(exceptions.InvalidDimensionError):
                ctypes.pfaffian(np.zeros(shape))
        with self.assertRaises(exceptions.InvalidParameterError):
            ctypes.pfaffian(np.zeros((2, 2)), uplo="X")
        for a in np.ones((2, 2)), np.full((2, 2), np.nan):
            with self.assertRaises(ValueError):
                pfaffian.skew_LTL(a)
