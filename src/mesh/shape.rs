//! Bilinear and trilinear shape functions, and Gauss quadrature on whole cells.

use super::{Mesh, Vector};
use glam::DMat3;
use smallvec::SmallVec;

/// The shape functions of a cell's nodes at one point. In 2D the last four are zero.
#[derive(Clone, Copy, Debug, Default)]
pub struct Shape {
    pub values: [f64; 8],
    pub gradients: [Vector; 8],
}

/// The map from the reference cell, at one point.
struct Mapping {
    /// With gradients along the reference axes.
    reference: Shape,
    /// From the cell's centre, which keeps the digits of small cells.
    position: Vector,
    jacobian: DMat3,
}

impl Mapping {
    fn shape(&self) -> Shape {
        let to_space = self.jacobian.inverse().transpose();
        Shape { gradients: self.reference.gradients.map(|g| to_space * g), ..self.reference }
    }
}

/// Where a node is in the reference cell.
fn reference_corner(dim: usize, corner: usize) -> Vector {
    let side = |axis: usize| if corner >> axis & 1 == 1 { 1.0 } else { -1.0 };
    Vector::new(side(0), side(1), if dim == 3 { side(2) } else { 0.0 })
}

impl Mesh {
    fn mapping(&self, cell: usize, local: Vector) -> Mapping {
        let thickness = if self.dim == 2 { Vector::Z } else { Vector::ZERO };
        let mut map = Mapping {
            reference: Shape::default(),
            position: Vector::ZERO,
            jacobian: DMat3::from_diagonal(thickness),
        };
        let scale = 1.0 / self.corners() as f64;
        for (corner, node) in self.cell_points(cell).enumerate() {
            let sides = reference_corner(self.dim, corner);
            let f = Vector::ONE + sides * local;
            let value = scale * f.element_product();
            let gradient = scale * sides * Vector::new(f.y * f.z, f.x * f.z, f.x * f.y);
            let arm = node - self.centres[cell];
            map.reference.values[corner] = value;
            map.reference.gradients[corner] = gradient;
            map.position += value * arm;
            map.jacobian += DMat3::from_cols(arm * gradient.x, arm * gradient.y, arm * gradient.z);
        }
        map
    }

    /// The shape functions of a cell at a point in it, or just outside.
    pub fn shape_at(&self, cell: usize, point: Vector) -> Shape {
        const MOST_ITERATIONS: usize = 30;
        let mut target = point - self.centres[cell];
        if self.dim == 2 {
            target.z = 0.0;
        }
        let mut local = Vector::ZERO;
        let mut map = self.mapping(cell, local);
        for _ in 0..MOST_ITERATIONS {
            let mut step = map.jacobian.inverse() * (target - map.position);
            if step.length() < 1e-14 {
                break;
            }
            // Outside a distorted cell the map folds over; stay on this side of the fold.
            let unfolded = (0..MOST_ITERATIONS).find_map(|_| {
                let trial = self.mapping(cell, local + step);
                if trial.jacobian.determinant() > 0.0 {
                    return Some(trial);
                }
                step *= 0.5;
                None
            });
            let Some(next) = unfolded else { break };
            (local, map) = (local + step, next);
        }
        map.shape()
    }

    /// The position, weight and shape functions of each of a cell's `2^dim` Gauss points.
    pub fn gauss_points(&self, cell: usize) -> SmallVec<[(Vector, f64, Shape); 8]> {
        let point = |corner| {
            let map = self.mapping(cell, reference_corner(self.dim, corner) / 3f64.sqrt());
            (self.centres[cell] + map.position, map.jacobian.determinant(), map.shape())
        };
        (0..self.corners()).map(point).collect()
    }
}
