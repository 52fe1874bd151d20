//! Grids that stand for an infinite body: fine around a crack, and growing away from it.

use serde_json::{Value, json};

/// Nodes `width` apart out to `fine` on either side of 0, then ever further apart out to `far`.
pub fn graded_axis(width: f64, fine: f64, far: f64, growth: f64) -> Vec<f64> {
    let mut half: Vec<_> = (0..=(fine / width).ceil() as u32).map(|i| i as f64 * width).collect();
    let mut step = width * growth;
    while half[half.len() - 1] + 1.5 * step < far {
        half.push(half[half.len() - 1] + step);
        step *= growth;
    }
    half.push(far);
    half[1..].iter().rev().map(|x| -x).chain(half.iter().copied()).collect()
}

/// The grid and the trace of a crack of half-length 1 m about the origin, with 80 cells along it.
/// The grid's middle node is at `shift`, in cells.
pub fn around_crack(degrees: f64, shift: [f64; 2]) -> (Value, Value) {
    let (sin, cos) = degrees.to_radians().sin_cos();
    let width = 2.0 / 80.0;
    let axis = |extent: f64, shift: f64| -> Vec<f64> {
        let nodes = graded_axis(width, extent + 5.0 * width, 40.0, 1.15);
        nodes.iter().map(|node| node + shift * width).collect()
    };
    let grid = json!({ "x": axis(cos, shift[0]), "y": axis(sin, shift[1]) });
    (grid, json!([[-cos, -sin], [cos, sin]]))
}

/// A grid for a disc of radius 10 m about the origin, tilted any way.
pub fn around_disc(cells_across: u32) -> Value {
    let width = 20.0 / f64::from(cells_across);
    let axis = graded_axis(width, 10.0 + width, 60.0, 2.0);
    json!({ "x": axis, "y": axis, "z": axis })
}
