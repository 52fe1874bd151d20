//! An inner iteration whose derivative is that of the converged answer.

use crate::Scalar;
use crate::scalar::chain;
use num_dual::Dual64;
use std::array::from_fn;

/// The `x` between `start` and `end` at which `equation(x, inputs)` is zero, or NaN if the
/// equation does not change sign there.
///
/// The iteration is Newton's from `start`, kept within the interval by bisection, and runs on plain
/// values. The derivatives come afterwards from the implicit function theorem, so they do not
/// depend on the path that it took. Pass everything that carries derivatives through `inputs`.
pub fn find_root<D: Scalar, const N: usize>(
    [start, end]: [f64; 2],
    inputs: [D; N],
    equation: impl Fn(Dual64, [Dual64; N]) -> Dual64,
) -> D {
    let fixed = inputs.map(|input| Dual64::from_re(input.value()));
    let along_x = |x: f64| equation(Dual64::from_re(x).derivative(), fixed);
    let Some(root) = iterate(start, end, along_x) else {
        return D::from(f64::NAN);
    };
    if D::NDERIV == 0 {
        return D::from(root);
    }
    let slope = along_x(root).eps;
    let gradient: [f64; N] = from_fn(|i| {
        let mut seeded = fixed;
        seeded[i] = seeded[i].derivative();
        -equation(Dual64::from_re(root), seeded).eps / slope
    });
    chain(root, &gradient, &inputs)
}

/// The equation is evaluated at `end` only if Newton's method needs help: it may be undefined there.
fn iterate(start: f64, end: f64, equation: impl Fn(f64) -> Dual64) -> Option<f64> {
    const MAX_ITERATIONS: usize = 300;
    const TOLERANCE: f64 = 4.0 * f64::EPSILON;
    let (mut x, mut residual) = (start, equation(start));
    let sign_at_start = residual.re.signum();
    let (mut near, mut far, mut is_bracketed) = (start, end, false);
    let mut last_step = f64::INFINITY;
    for _ in 0..MAX_ITERATIONS {
        if residual.re.is_nan() {
            return None;
        }
        let step = -residual.re / residual.eps;
        if residual.re == 0.0 || (step != 0.0 && step.abs() <= TOLERANCE * x.abs()) {
            return Some(x);
        }
        if residual.re * sign_at_start > 0.0 {
            near = x;
        } else {
            (far, is_bracketed) = (x, true);
        }
        let mut next = x + step;
        let is_inside = near.min(far) <= next && next <= near.max(far);
        if !(is_inside && step != 0.0 && step.abs() <= 0.5 * last_step) {
            is_bracketed = is_bracketed || equation(far).re * sign_at_start <= 0.0;
            next = 0.5 * (near + far);
            if (far - near).abs() <= TOLERANCE * next.abs() {
                return is_bracketed.then_some(next);
            }
        }
        last_step = (next - x).abs();
        (x, residual) = (next, equation(next));
    }
    is_bracketed.then_some(x)
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::laws::testing::assert_close;
    use num_dual::{DualNum, first_derivative};

    #[test]
    fn the_derivative_is_that_of_the_root() {
        // Lambert's W: x eˣ = a has x = 1 and dx/da = 1/(2e) at a = e.
        let lambert = |a| find_root([0.0, 10.0], [a], |x, [a]| x * x.exp() - a);
        let (root, slope) = first_derivative(lambert, std::f64::consts::E);
        assert_close(root, 1.0);
        assert_close(slope, 0.5 / std::f64::consts::E);
        // A root at the start takes no iteration, and still has its derivative.
        assert_eq!(first_derivative(lambert, 0.0), (0.0, 1.0));
    }

    #[test]
    fn converges_where_newtons_method_alone_does_not() {
        assert_close(find_root([-20.0, 50.0], [3.0], |x, [a]| (x - a).atan()), 3.0);
        assert_close(find_root([0.0, 5.0], [8.0], |x, [a]| x.powi(3) - a), 2.0);
        assert_close(find_root([9.0, 0.0], [1e-8], |x, [a]| x * x - a), 1e-4);
    }

    #[test]
    fn no_root_gives_nan() {
        assert!(find_root([0.0, 1.0], [1.0_f64], |x, [a]| x * x + a).is_nan());
        assert!(find_root([0.0, 1.0], [2.0_f64], |x, [a]| x - a).is_nan());
    }
}
