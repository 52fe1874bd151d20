"""Cracks about the origin of an infinite elastic body."""

import math
from dataclasses import dataclass

import numpy as np

from .. import Array


def ellipse(half_length: float, distance: Array) -> Array:
    return np.sqrt(np.maximum(half_length**2 - distance**2, 0))


@dataclass(frozen=True)
class Rock:
    young: float
    poisson: float

    @property
    def plane_modulus(self) -> float:
        return self.young / (1 - self.poisson**2)

    def jump(self, stress: float, half_length: float, distance: Array) -> Array:
        """The opening under a pressure, or the slip under a drop in shear, in plane strain."""
        return 4 * stress / self.plane_modulus * ellipse(half_length, distance)

    def penny_opening(self, pressure: float, radius: float, distance: Array) -> Array:
        return 2 / math.pi * self.jump(pressure, radius, distance)

    def penny_volume(self, pressure: float, radius: float) -> float:
        return 16 * pressure * radius**3 / (3 * self.plane_modulus)

    def displacement(self, pressure: float, half_length: float, degrees: float) -> dict[str, str]:
        """Sneddon's displacement around a pressurised crack, as a case's formulas.

        In the crack's own axes s and n, with z = s + i n, the root of z² - a² is s T + i n/T and
        its squared modulus is m. So the complex potentials need only real functions.
        """
        cos, sin = math.cos(math.radians(degrees)), math.sin(math.radians(degrees))
        a2, nu = half_length**2, self.poisson
        s, n = f"({cos}*x + {sin}*y)", f"({cos}*y - {sin}*x)"
        m = f"sqrt((x^2 + y^2 + {a2})^2 - 4*{a2}*{s}^2)"
        t = f"sqrt(1 - 2*{a2}/(x^2 + y^2 + {a2} + {m}))"
        along = f"{s}*({t} - 1)*({1 - 2 * nu} - {n}^2*(1 + 1/{t})/{m})"
        across = f"{n}*(({2 - 2 * nu} - (x^2 + y^2 - {a2} + {m})/(2*{m}))/{t} - {1 - 2 * nu})"
        scale = pressure * (1 + nu) / self.young
        return {
            "x": f"{scale}*({cos}*{along} - {sin}*{across})",
            "y": f"{scale}*({sin}*{along} + {cos}*{across})",
        }
