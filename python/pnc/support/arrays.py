# SPDX-License-Identifier: GPL-3.0-or-later
"""Names for the array types that the annotations use."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

Bools = NDArray[np.bool_]
Ints = NDArray[np.integer[Any]]
Reals = NDArray[np.floating[Any]]
Points = NDArray[np.complexfloating[Any, Any]]
