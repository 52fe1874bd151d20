//! The number of every value that kernels read or write.

use crate::assembly::{Sizes, UNUSED};
use std::ops::Range;

/// Consecutive numbers: `width` of them for each of `count` things.
#[derive(Clone, Copy, Debug, Default)]
pub struct Span {
    start: usize,
    count: usize,
    pub width: usize,
}

impl Span {
    /// `UNUSED` where there is no such value.
    #[inline(always)]
    pub fn at(&self, index: usize, component: usize) -> u32 {
        if component < self.width {
            (self.start + index * self.width + component) as u32
        } else {
            UNUSED
        }
    }

    /// The numbers of one thing.
    pub fn of(&self, index: usize) -> Range<u32> {
        let range = self.slice(index);
        range.start as u32..range.end as u32
    }

    #[inline(always)]
    pub fn slice(&self, index: usize) -> Range<usize> {
        self.start + index * self.width..self.start + (index + 1) * self.width
    }

    pub fn all(&self) -> Range<usize> {
        self.start..self.start + self.count * self.width
    }

    pub fn is_empty(&self) -> bool {
        self.all().is_empty()
    }

    /// The thing and the component that a number stands for.
    pub fn find(&self, number: usize) -> Option<(usize, usize)> {
        let place = self.all().contains(&number).then(|| number - self.start)?;
        Some((place / self.width, place % self.width))
    }
}

/// How much there is of everything; a width of 0 leaves a value out.
pub struct Counts {
    pub dim: usize,
    pub phases: usize,
    pub nodes: usize,
    pub modes: usize,
    pub cells: usize,
    pub segments: usize,
    pub points: usize,
    pub wells: usize,
    pub exchanges: usize,
    /// Summed over the cells.
    pub rock_memory: usize,
    /// The longest of any contact law.
    pub contact_memory: usize,
    pub has_multiplier: bool,
    pub aperture_reads_contact: bool,
}

/// Sites are the cells, then the segments.
pub struct Numbering {
    pub sizes: Sizes,

    // Unknowns.
    pub displacement: Span,
    pub jump: Span,
    /// Pressure, then saturation; the equations are the wetting phase's, then the other's.
    pub site: Span,
    /// For the wells that are ever held to a rate.
    pub well_pressure: Span,

    // Intermediates.
    pub volumetric_strain: Span,
    pub mean_stress: Span,
    /// `σ'n`, by contact point.
    pub traction: Span,
    /// By contact point: the opening, then the normal stress and the slip if an aperture reads them.
    pub gap: Span,
    pub multiplier: Span,
    pub aperture: Span,
    pub well_rate: Span,

    // Tallies.
    pub stress: Span,
    pub rock_memory: Span,
    /// By contact point: the normal and the two shear tractions, then the state.
    pub contact: Span,
    /// By contact point: the opening, and the slip along each tangent that friction has let through.
    pub separation: Span,
    pub contact_memory: Span,
    pub mass: Span,
    /// Mass rates in, by phase.
    pub exchange: Span,
}

impl Numbering {
    pub fn new(counts: &Counts) -> Self {
        let Counts { dim, phases, cells, segments, points, wells, .. } = *counts;
        let (solid, fluid) = (usize::from(counts.nodes > 0), usize::from(phases > 0));
        let multiplier = usize::from(counts.has_multiplier);
        let mut next = 0;
        let mut span = |count: usize, width: usize| {
            next += count * width;
            Span { start: next - count * width, count, width }
        };
        let mut numbering = Self {
            sizes: Sizes { unknowns: 0, intermediates: 0, tallies: 0 },
            displacement: span(counts.nodes, dim * solid),
            jump: span(counts.modes, dim * solid),
            site: span(cells + segments, phases),
            well_pressure: span(wells, 1),
            volumetric_strain: span(cells, solid),
            mean_stress: span(cells, solid * multiplier),
            traction: span(points, dim),
            gap: span(points, fluid * if counts.aperture_reads_contact { 3 } else { 1 }),
            multiplier: span(cells, multiplier),
            aperture: span(segments, fluid),
            well_rate: span(wells, 1),
            stress: span(cells, 2 * dim * solid),
            rock_memory: span(counts.rock_memory, 1),
            contact: span(points, 4),
            separation: span(points, 3),
            contact_memory: span(points, counts.contact_memory),
            mass: span(cells + segments, phases),
            exchange: span(counts.exchanges, phases),
        };
        let (unknowns, rows) = (numbering.volumetric_strain.start, numbering.stress.start);
        numbering.sizes = Sizes { unknowns, intermediates: rows - unknowns, tallies: next - rows };
        numbering
    }

    /// The unknowns of mechanics, which come first.
    pub fn mechanics(&self) -> Range<usize> {
        0..self.site.start
    }
}
