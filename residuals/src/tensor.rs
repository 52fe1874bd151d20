//! Symmetric second-order tensors.

use crate::Scalar;
use std::ops::{Add, Mul, Sub};

/// A stress or a strain. Shear strains are tensor components, half the engineering ones.
///
/// It is three-dimensional in plane strain too, where a strain's `zz`, `yz` and `xz` are zero.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Tensor<D> {
    /// Normal component along x.
    pub xx: D,
    /// Normal component along y.
    pub yy: D,
    /// Normal component along z.
    pub zz: D,
    /// Shear component in the x–y plane.
    pub xy: D,
    /// Shear component in the y–z plane.
    pub yz: D,
    /// Shear component in the x–z plane.
    pub xz: D,
}

impl<D: Copy> Tensor<D> {
    /// From components in the order `xx, yy, zz, xy, yz, xz`.
    #[inline(always)]
    pub fn from_array([xx, yy, zz, xy, yz, xz]: [D; 6]) -> Self {
        Self { xx, yy, zz, xy, yz, xz }
    }

    /// Components in the order `xx, yy, zz, xy, yz, xz`.
    #[inline(always)]
    pub fn to_array(self) -> [D; 6] {
        [self.xx, self.yy, self.zz, self.xy, self.yz, self.xz]
    }

    /// The component in row `i` and column `j`, counted from 0.
    #[inline(always)]
    pub fn at(&self, i: usize, j: usize) -> D {
        match (i, j) {
            (0, 0) => self.xx,
            (1, 1) => self.yy,
            (2, 2) => self.zz,
            (0, 1) | (1, 0) => self.xy,
            (1, 2) | (2, 1) => self.yz,
            _ => self.xz,
        }
    }

    /// Applies `f` to every component.
    #[inline(always)]
    pub fn map<E>(self, f: impl Fn(D) -> E) -> Tensor<E> {
        let (xx, yy, zz) = (f(self.xx), f(self.yy), f(self.zz));
        Tensor { xx, yy, zz, xy: f(self.xy), yz: f(self.yz), xz: f(self.xz) }
    }

    #[inline(always)]
    fn zip(self, other: Self, f: impl Fn(D, D) -> D) -> Self {
        Self {
            xx: f(self.xx, other.xx),
            yy: f(self.yy, other.yy),
            zz: f(self.zz, other.zz),
            xy: f(self.xy, other.xy),
            yz: f(self.yz, other.yz),
            xz: f(self.xz, other.xz),
        }
    }
}

impl<D: Scalar> Tensor<D> {
    /// The zero tensor.
    #[inline(always)]
    pub fn zero() -> Self {
        Self::isotropic(D::from(0.0))
    }

    /// `value` times the identity.
    #[inline(always)]
    pub fn isotropic(value: D) -> Self {
        let zero = D::from(0.0);
        Self::from_array([value, value, value, zero, zero, zero])
    }

    /// The sum of the normal components.
    #[inline(always)]
    pub fn trace(&self) -> D {
        self.xx + self.yy + self.zz
    }

    /// What is left without the isotropic part.
    #[inline(always)]
    pub fn deviator(self) -> Self {
        self - Self::isotropic(self.trace() / 3.0)
    }

    /// The double contraction `self : other`.
    #[inline(always)]
    pub fn contract(&self, other: &Self) -> D {
        let shear = self.xy * other.xy + self.yz * other.yz + self.xz * other.xz;
        self.xx * other.xx + self.yy * other.yy + self.zz * other.zz + shear * 2.0
    }
}

impl<D: Scalar> Add for Tensor<D> {
    type Output = Self;
    #[inline(always)]
    fn add(self, other: Self) -> Self {
        self.zip(other, |a, b| a + b)
    }
}

impl<D: Scalar> Sub for Tensor<D> {
    type Output = Self;
    #[inline(always)]
    fn sub(self, other: Self) -> Self {
        self.zip(other, |a, b| a - b)
    }
}

impl<D: Scalar> Mul<D> for Tensor<D> {
    type Output = Self;
    #[inline(always)]
    fn mul(self, factor: D) -> Self {
        self.map(|c| c * factor)
    }
}
