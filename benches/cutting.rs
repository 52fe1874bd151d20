//! Times the cutting of random fractures, and of ten times as many at the same density.

use porofrac::internals::{Vector, cutting};
use std::f64::consts::TAU;
use std::time::Instant;

const REPEATS: usize = 3;

/// Spreads evenly over [0, 1) as the index grows, along each axis independently.
fn scatter(index: usize, axis: usize) -> f64 {
    (index as f64 * [2.0f64, 3.0, 5.0, 7.0, 11.0, 13.0][axis].sqrt()).fract()
}

/// A bent trace in 2D and a hexagon in 3D, two to eight cells across.
fn outline(index: usize, dim: usize, side: f64) -> Vec<Vector> {
    let random = |axis| scatter(index, axis);
    let centre = side * Vector::new(random(0), random(1), if dim == 3 { random(2) } else { 0.0 });
    let radius = 1.0 + 3.0 * random(3);
    let level = |angle: f64| Vector::new(angle.cos(), angle.sin(), 0.0);
    let (strike, tilt) = (TAU * random(4), random(5));
    if dim == 2 {
        vec![centre - radius * level(strike), centre, centre + radius * level(strike + tilt - 0.5)]
    } else {
        let dip = (TAU * tilt).cos() * level(strike + TAU / 4.0) + (TAU * tilt).sin() * Vector::Z;
        let corners = (0..6).map(|corner| level(TAU * f64::from(corner) / 6.0));
        corners.map(|at| centre + radius * (at.x * level(strike) + at.y * dip)).collect()
    }
}

/// The best time, in seconds.
fn time(dim: usize, count: usize, cells_each: f64, barriers: bool) -> f64 {
    let cells = (count as f64 * cells_each).powf(1.0 / dim as f64).round() as u32;
    let axes = vec![(0..=cells).map(f64::from).collect(); dim];
    let cut = cutting(
        axes,
        (0..count).map(|index| outline(index, dim, cells.into())).collect(),
        barriers,
    );
    let (mut best, mut segments) = (f64::INFINITY, 0);
    for _ in 0..REPEATS {
        let start = Instant::now();
        segments = cut();
        best = best.min(start.elapsed().as_secs_f64());
    }
    let cells = cells.pow(dim as u32);
    println!("{count:>9} fractures {cells:>8} cells {segments:>8} segments {best:>7.3} s");
    best
}

fn main() {
    for (title, dim, count, cells_each, barriers) in [
        ("2D", 2, 10_000, 10.0, false),
        ("2D, half of them barriers", 2, 10_000, 10.0, true),
        ("3D", 3, 500, 100.0, false),
    ] {
        println!("{title}");
        let [few, many] = [count, 10 * count].map(|count| time(dim, count, cells_each, barriers));
        println!("{:>9.1} times as long", many / few);
    }
}
