"""3-vectors and 3x3 matrices as values, so that kernels read like equations and never allocate.

`vec` and `mat` load them from arrays; `put` and `put_mat` store them.
"""

import math
import operator
from collections.abc import Callable
from typing import Any, NamedTuple

from numba import types
from numba.extending import overload

from cheetah_common._kernel import OPTIONS, kernel
from cheetah_common._record import Array

GRAVITY = 9.81  # [m/s^2]


class Vec3(NamedTuple):
    x: float
    y: float
    z: float

    def __add__(a, b: "Vec3") -> "Vec3":  # type: ignore[override]
        return Vec3(a.x + b.x, a.y + b.y, a.z + b.z)

    def __sub__(a, b: "Vec3") -> "Vec3":
        return Vec3(a.x - b.x, a.y - b.y, a.z - b.z)

    def __neg__(a) -> "Vec3":
        return Vec3(-a.x, -a.y, -a.z)

    def __mul__(a, b: float) -> "Vec3":  # type: ignore[override]
        return Vec3(a.x * b, a.y * b, a.z * b)

    def __truediv__(a, b: float) -> "Vec3":
        return a * (1.0 / b)


class Mat3(NamedTuple):
    """Its rows."""

    x: Vec3
    y: Vec3
    z: Vec3

    def __add__(a, b: "Mat3") -> "Mat3":  # type: ignore[override]
        return Mat3(a.x + b.x, a.y + b.y, a.z + b.z)

    def __mul__(a, b: float) -> "Mat3":  # type: ignore[override]
        return Mat3(a.x * b, a.y * b, a.z * b)

    def __matmul__(a, b: Vec3) -> Vec3:
        return Vec3(dot(a.x, b), dot(a.y, b), dot(a.z, b))


def _allow_in_kernels(owner: type, name: str, function: Callable) -> None:
    method = getattr(owner, f"__{name}__")

    def owns(kind: Any) -> bool:
        return isinstance(kind, types.BaseNamedTuple) and kind.instance_class is owner

    # Numba wants the typing function's signature, annotations too, to equal the method's.
    def unary(a: Any) -> Any:
        return method if owns(a) else None

    def binary(a: Any, b: Any) -> Any:
        return method if owns(a) else None

    overload(function, jit_options=OPTIONS, strict=False)(unary if name == "neg" else binary)


for _owner, _names in ((Vec3, ("add", "sub", "neg", "mul", "truediv")), (Mat3, ("add", "mul", "matmul"))):
    for _name in _names:
        _allow_in_kernels(_owner, _name, getattr(operator, _name))
    _allow_in_kernels(_owner, "add", operator.iadd)
_allow_in_kernels(Vec3, "sub", operator.isub)

ZERO = Vec3(0.0, 0.0, 0.0)
UP = Vec3(0.0, 0.0, 1.0)


@kernel
def vec(array: Array | list[float], start: int = 0) -> Vec3:
    return Vec3(array[start], array[start + 1], array[start + 2])


@kernel
def put(array: Array, v: Vec3, start: int = 0) -> None:
    array[start], array[start + 1], array[start + 2] = v


@kernel
def mat(array: Array) -> Mat3:
    return Mat3(vec(array[0]), vec(array[1]), vec(array[2]))


@kernel
def put_mat(array: Array, m: Mat3) -> None:
    for row in range(3):
        put(array[row], m[row])


@kernel
def dot(a: Vec3, b: Vec3) -> float:
    return a.x * b.x + a.y * b.y + a.z * b.z


@kernel
def cross(a: Vec3, b: Vec3) -> Vec3:
    return Vec3(a.y * b.z - a.z * b.y, a.z * b.x - a.x * b.z, a.x * b.y - a.y * b.x)


@kernel
def times(a: Vec3, b: Vec3) -> Vec3:
    """Element by element."""
    return Vec3(a.x * b.x, a.y * b.y, a.z * b.z)


@kernel
def norm(a: Vec3) -> float:
    return math.sqrt(dot(a, a))


@kernel
def level(a: Vec3) -> Vec3:
    """The horizontal part."""
    return Vec3(a.x, a.y, 0.0)


@kernel
def clip(value: float, low: float, high: float) -> float:
    return min(max(value, low), high)


@kernel
def clip_norm(a: Vec3, limit: float) -> Vec3:
    length = norm(a)
    return a * (limit / length) if length > limit else a


@kernel
def diagonal(s: float) -> Mat3:
    return Mat3(Vec3(s, 0.0, 0.0), Vec3(0.0, s, 0.0), Vec3(0.0, 0.0, s))


@kernel
def outer(a: Vec3, b: Vec3) -> Mat3:
    return Mat3(b * a.x, b * a.y, b * a.z)


@kernel
def skew(a: Vec3) -> Mat3:
    """`skew(a) @ b` is `cross(a, b)`."""
    return Mat3(Vec3(0.0, -a.z, a.y), Vec3(a.z, 0.0, -a.x), Vec3(-a.y, a.x, 0.0))


@kernel
def transpose(m: Mat3) -> Mat3:
    return Mat3(Vec3(m.x.x, m.y.x, m.z.x), Vec3(m.x.y, m.y.y, m.z.y), Vec3(m.x.z, m.y.z, m.z.z))


@kernel
def product(a: Mat3, b: Mat3) -> Mat3:
    columns = transpose(b)
    return Mat3(columns @ a.x, columns @ a.y, columns @ a.z)


@kernel
def inverse(m: Mat3) -> Mat3:
    adjugate = transpose(Mat3(cross(m.y, m.z), cross(m.z, m.x), cross(m.x, m.y)))
    return adjugate * (1.0 / dot(m.x, cross(m.y, m.z)))


@kernel
def damped_inverse(m: Mat3, damping: float) -> Mat3:
    """M^T (M M^T + damping^2 I)^-1: the inverse, kept finite at a singularity."""
    return product(transpose(m), inverse(product(m, transpose(m)) + diagonal(damping * damping)))
