//! The number type of kernels and laws.

use num_dual::DualNum;

/// A real number that may carry derivatives: `f64`, or a dual number.
///
/// It has the usual arithmetic, with `f64` on the right (`x * 2.0`), and the usual functions
/// (`exp`, `ln`, `sqrt`, `powi`, `powf`, ...). `D::from(1.0)` makes a constant.
pub trait Scalar: DualNum<Primitive = f64> + Copy + Send + Sync {
    /// The plain value, without derivatives. Use it to choose a branch, never to compute a result.
    #[inline(always)]
    fn value(&self) -> f64 {
        self.re()
    }

    /// The larger of `self` and `floor`.
    #[inline(always)]
    fn at_least(self, floor: f64) -> Self {
        if self.value() < floor { Self::from(floor) } else { self }
    }

    /// The smaller of `self` and `ceiling`.
    #[inline(always)]
    fn at_most(self, ceiling: f64) -> Self {
        if self.value() > ceiling { Self::from(ceiling) } else { self }
    }
}

impl<D: DualNum<Primitive = f64> + Copy + Send + Sync> Scalar for D {}

/// The chain rule: a function's `value` and `gradient`, taken at `inputs`, as a number that
/// carries the derivatives of those inputs.
#[inline(always)]
pub fn chain<D: Scalar>(value: f64, gradient: &[f64], inputs: &[D]) -> D {
    let mut result = D::from(value);
    if D::NDERIV > 0 {
        for (&slope, &input) in gradient.iter().zip(inputs) {
            result += (input - input.value()) * slope;
        }
    }
    result
}

/// The Euclidean norm, with a zero derivative at the origin, where `sqrt` has none.
#[inline(always)]
pub fn norm<D: Scalar>(components: &[D]) -> D {
    let squared: D = components.iter().map(|&c| c * c).sum();
    if squared.value() > 0.0 { squared.sqrt() } else { D::from(0.0) }
}

/// `base` to the power `exponent`, with a finite derivative at a base of zero, where `powf` has none.
#[inline]
pub fn power<D: Scalar>(base: D, exponent: f64) -> D {
    // The duals' `powf` goes through `base^(exponent − 3)`, which overflows near zero.
    const NEGLIGIBLE: f64 = 1e-50;
    let whole = exponent as i32;
    if f64::from(whole) == exponent && whole.unsigned_abs() <= 64 {
        base.powi(whole)
    } else if base.value().abs() < NEGLIGIBLE {
        D::from(base.value().powf(exponent))
    } else {
        base.powf(exponent)
    }
}
