"""The friction pyramid (Di Carlo 2020, eq. 4.35-4.37), on forces along the ground frame's axes."""

import numpy as np

from cheetah_common._qp import UNBOUNDED
from cheetah_common._record import Array

Constraints = tuple[Array, Array, Array]


def friction_pyramids(feet: int, friction: float, least: float, most: float) -> Constraints:
    """Rows, lower and upper bounds for the forces of `feet` feet, with normal force in [least, most]."""
    pyramid = [[1, 0, friction], [-1, 0, friction], [0, 1, friction], [0, -1, friction], [0, 0, 1]]
    lower, upper = [0.0, 0.0, 0.0, 0.0, least], [UNBOUNDED] * 4 + [most]
    return np.kron(np.eye(feet), pyramid), np.tile(lower, feet), np.tile(upper, feet)
