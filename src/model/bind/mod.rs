//! Wires the kernels of `residuals` to the model: what each instance reads, and where it writes.
//! No equation is stated here.

mod connections;
mod contact;
mod linear;
mod skeleton;
mod storage;
mod wells;

pub use contact::{Hold, STATES};

use super::Model;
use crate::assembly::{Assembler, Builder};
use residuals::Scalar;

/// Which equations are solved.
#[derive(Clone, Copy, PartialEq)]
pub enum Physics {
    All,
    /// The fluids stay as they were at the start.
    Mechanics,
}

/// Kernels come in the order in which their intermediates are needed. The first parameter of each
/// is the width of its duals.
pub(super) fn assembler(model: &Model, physics: Physics) -> Assembler<Model> {
    let mut builder = Builder::new(model, model.numbers.sizes);
    if model.deforms() {
        match model.case.mesh.dim {
            2 => add_mechanics::<2, 4>(&mut builder, model),
            _ => add_mechanics::<3, 8>(&mut builder, model),
        }
    }
    if physics == Physics::Mechanics {
        builder.add::<4, _>(linear::Frozen);
    } else if model.phases > 0 {
        builder.add::<4, _>(storage::Multiplier);
        builder.add::<4, _>(storage::Aperture);
        builder.add::<3, _>(storage::MatrixStorage);
        builder.add::<4, _>(storage::FractureStorage);
        builder.add::<4, _>(connections::Faces);
        builder.add::<8, _>(connections::Links);
        builder.add::<4, _>(connections::Outlets);
        builder.add::<4, _>(wells::Perforations);
        builder.add::<4, _>(wells::Controls::new(model));
    }
    builder.add::<4, _>(linear::Constraints);
    builder.build()
}

fn add_mechanics<const DIM: usize, const CORNERS: usize>(
    builder: &mut Builder<Model>,
    model: &Model,
) {
    for is_linear in [true, false] {
        builder.add::<8, _>(skeleton::Skeleton::<DIM, CORNERS>::new(model, is_linear));
    }
    builder.add::<3, _>(skeleton::Loads::new(model));
    builder.add::<4, _>(linear::Couplings);
    builder.add::<4, _>(linear::BoundaryForces);
    builder.add::<4, _>(linear::Offsets);
    builder.add::<4, _>(contact::TipGaps);
    builder.add::<8, _>(contact::Openings::<DIM>);
    builder.add::<8, _>(contact::Contact::<DIM>);
}

/// Takes the next `N` values off the front of a kernel's inputs.
#[inline(always)]
fn take<D: Scalar, const N: usize>(inputs: &mut &[D]) -> [D; N] {
    let (first, rest) = inputs.split_first_chunk().expect("the kernel wired this input");
    *inputs = rest;
    *first
}

/// Takes the next `count` values off the front of a kernel's outputs.
#[inline(always)]
fn claim<'a, D>(outputs: &mut &'a mut [D], count: usize) -> &'a mut [D] {
    outputs.split_off_mut(..count).expect("the kernel wired this output")
}

impl Model {
    /// Where the terms of these unknowns' equations go.
    fn rows_of(&self, unknowns: impl Iterator<Item = u32>) -> impl Iterator<Item = u32> {
        unknowns.map(|unknown| self.rows[unknown as usize])
    }

    fn mass_rows(&self, site: usize) -> impl Iterator<Item = u32> {
        self.rows_of(self.numbers.site.of(site))
    }
}
