"""A Pfaffian for JAX, with jit, vmap and first derivatives in both modes."""

from typing import Any

import jax
import jax.numpy as jnp
import numpy as np

import planarz


def _call(function: Any, a: Any, shape: tuple[int, ...]) -> Any:
    def on_host(x: Any) -> Any:
        return np.asarray(function(x, uplo="U"), x.dtype)

    # planarz takes stacks, so that vmap makes one call for a whole batch.
    result = jax.ShapeDtypeStruct(shape, a.dtype)
    return jax.pure_callback(on_host, result, a, vmap_method="expand_dims")


def _value(a: Any) -> Any:
    """The Pfaffian of the skew matrix that has the upper triangle of a."""
    return _call(planarz.pfaffian, a, a.shape[:-2])


def _value_and_change(primals: Any, tangents: Any) -> tuple[Any, Any]:
    (a,), (change,) = primals, tangents
    gradient = _call(planarz.pfaffian_gradient, a, a.shape)
    return _value(a), (jnp.triu(gradient) * change).sum(axis=(-2, -1))


pfaffian = jax.custom_jvp(_value)
pfaffian.defjvp(_value_and_change)


def main() -> None:
    jax.config.update("jax_enable_x64", True)

    def by_hand(a: Any) -> Any:
        return a[0, 1] * a[2, 3] - a[0, 2] * a[1, 3] + a[0, 3] * a[1, 2]

    def slopes(pf: Any, stack: Any) -> Any:
        def loss(a: Any) -> Any:
            return (pf(a) + pf(a) ** 2).real

        return jax.jit(jax.vmap(jax.grad(loss)))(stack)

    real = np.random.default_rng(1).normal(size=(3, 4, 4))
    real[0, 0] = 0  # Pf = 0 here, and the gradient is not
    for stack in real, real + 1j * real**2, real.astype("f4"):
        tolerance = 100 * np.finfo(stack.dtype).eps
        error = abs(slopes(pfaffian, stack) - slopes(by_hand, stack)).max()
        assert error < tolerance, error
        print(f"{stack.dtype}: the gradient agrees with the closed form")


if __name__ == "__main__":
    main()
