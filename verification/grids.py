"""Grids that stand for an infinite body: fine around a crack, and growing away from it."""

import math

from .simulator import Settings


def graded_axis(
    width: float, fine: float, far: float, growth: float = 1.15, shift: float = 0
) -> list[float]:
    """Nodes `width` apart out to ±`fine`, then ever further apart, all moved by `shift` cells."""
    half = [width * node for node in range(math.ceil(fine / width - 1e-9) + 1)]
    step = width * growth
    while half[-1] + 1.5 * step < far:
        half.append(half[-1] + step)
        step *= growth
    half.append(far)
    return [node + shift * width for node in [-x for x in half[:0:-1]] + half]


def around_crack(degrees: float, shift: tuple[float, float], cells_along: int = 80) -> Settings:
    """A crack of half-length 1 m about the origin. The grid's middle node is `shift` cells off."""
    cos, sin = math.cos(math.radians(degrees)), math.sin(math.radians(degrees))
    width = 2 / cells_along
    axes = zip("xy", (cos, sin), shift, strict=True)
    return {
        "grid": {name: graded_axis(width, r + 5 * width, 40, shift=by) for name, r, by in axes},
        "fractures.traces[0].points": [[-cos, -sin], [cos, sin]],
    }
