"""Series for one fluid in linear poroelastic rock."""

from dataclasses import dataclass

import numpy as np

from .. import Array

MODES = np.arange(400.0)[:, np.newaxis]


@dataclass(frozen=True)
class Medium:
    young: float
    poisson: float
    biot: float
    porosity: float
    fluid_modulus: float
    mobility: float
    """The permeability over the viscosity."""

    @property
    def bulk(self) -> float:
        return self.young / (3 - 6 * self.poisson)

    @property
    def shear(self) -> float:
        return self.young / (2 + 2 * self.poisson)

    @property
    def constrained(self) -> float:
        return self.bulk + 4 * self.shear / 3

    @property
    def storage(self) -> float:
        grains = (self.biot - self.porosity) * (1 - self.biot) / self.bulk
        return grains + self.porosity / self.fluid_modulus

    @property
    def diffusivity(self) -> float:
        return self.mobility / (self.storage + self.biot**2 / self.constrained)

    def terzaghi(self, load: float, height: float, depth: Array, time: float) -> Array:
        """The pressure in a loaded column that drains at its top."""
        undrained = self.biot * load / (self.constrained * self.storage + self.biot**2)
        k = (MODES + 0.5) * np.pi / height
        terms = 2 / (k * height) * np.sin(k * depth) * np.exp(-(k**2) * self.diffusivity * time)
        return np.asarray(undrained * terms.sum(axis=0))

    def mandel(self, load: float, x: Array | float, time: Array | float) -> Array:
        """The pressure in a slab of half-width 1 m, after Cheng and Detournay (1988)."""
        bulk = self.bulk + self.biot**2 / self.storage
        skempton = self.biot / (self.storage * bulk)
        undrained_poisson = (3 * bulk - 2 * self.shear) / (6 * bulk + 2 * self.shear)
        slope = (1 - self.poisson) / (undrained_poisson - self.poisson)
        roots = MODES * np.pi + 1.5
        for _ in range(60):
            roots = MODES * np.pi + np.arctan(slope * roots)
        sin, cos = np.sin(roots), np.cos(roots)
        decay = np.exp(-(roots**2) * self.diffusivity * time)
        terms = sin / (roots - sin * cos) * (np.cos(roots * x) - cos) * decay
        return np.asarray(2 / 3 * load * skempton * (1 + undrained_poisson) * terms.sum(axis=0))

    def fed_column(self, inflow: float, height: float, time: Array) -> tuple[Array, Array]:
        """Of a column fed from below and drained at its top: outflow over inflow, and uplift."""
        k = (MODES + 0.5) * np.pi
        decay = (-1) ** MODES * np.exp(-((k / height) ** 2) * self.diffusivity * time)
        steady = self.biot * inflow * height**2 / (2 * self.mobility * self.constrained)
        return 1 - (2 / k * decay).sum(axis=0), steady * (1 - (4 / k**3 * decay).sum(axis=0))


def strip_pressure(strip: float, width: float, x: Array, depth: Array) -> Array:
    """The undrained pressure over the load, in deep incompressible rock between rollers."""
    k = (MODES + 1) * np.pi / width
    terms = 2 / (k * width) * np.sin(k * strip) * np.cos(k * x) * np.exp(-k * depth)
    return np.asarray(strip / width + terms.sum(axis=0))
