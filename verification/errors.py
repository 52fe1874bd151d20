"""The measures of error."""

import numpy as np

from . import Array


def relative_l2(computed: Array, exact: Array, weights: Array) -> float:
    return float(np.sqrt(np.sum(weights * (computed - exact) ** 2) / np.sum(weights * exact**2)))


def rms_over_range(computed: Array, reference: Array) -> float:
    return float(np.sqrt(np.mean((computed - reference) ** 2)) / np.ptp(reference))
