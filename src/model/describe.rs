//! Names and places for unknowns, and the wording of failures.

use super::Model;
use crate::case::Case;
use crate::mesh::Vector;
use crate::solver::linear::{self, Part, Structure};
use crate::solver::newton::Failure;
use std::collections::BTreeSet;

/// In Pa. It is above the strength of most rock.
const ENORMOUS_CAPILLARITY: f64 = 5e7;
/// An opening of this share of the grid's size is beyond the elastic strain of rock.
const GAPING: f64 = 5e-3;

/// The blocks of the Jacobian, by the name of the residual and of the unknown.
pub const BLOCKS: [(&str, &str); 7] = [
    ("momentum", "displacement"),
    ("traction", "jump"),
    ("matrix_wetting", "matrix_pressure"),
    ("matrix_nonwetting", "matrix_saturation"),
    ("fracture_wetting", "fracture_pressure"),
    ("fracture_nonwetting", "fracture_saturation"),
    ("well", "well_pressure"),
];

/// What an unknown, and its equation, belong to.
pub struct Place {
    /// Index into [`BLOCKS`].
    pub block: usize,
    pub part: Part,
    pub position: Vector,
}

impl Model {
    pub fn place(&self, unknown: usize) -> Place {
        let numbers = &self.numbers;
        let (block, part, position) = if let Some((node, _)) = numbers.displacement.find(unknown) {
            (0, Part::Solid, self.case.mesh.nodes[node])
        } else if let Some((mode, _)) = numbers.jump.find(unknown) {
            (1, Part::Interface, self.solid.modes[mode])
        } else if let Some((site, phase)) = numbers.site.find(unknown) {
            match self.segment_at(site) {
                None => (2 + phase, Part::Bulk, self.centre(site)),
                Some(_) => (4 + phase, Part::Channel, self.centre(site)),
            }
        } else {
            let well = Some(unknown - numbers.well_pressure.all().start);
            let bore = self.wells.bores.iter().find(|bore| bore.unknown == well);
            (6, Part::Bulk, bore.map_or(Vector::ZERO, |bore| bore.datum))
        };
        Place { block, part, position }
    }

    /// What the linear solver may know of the unknowns.
    pub fn structure(&self) -> Structure {
        let mut structure = Structure { part: Vec::new(), group: Vec::new(), position: Vec::new() };
        let (mut group, mut last) = (0, None);
        for unknown in 0..self.numbers.sizes.unknowns {
            let Place { block, part, position } = self.place(unknown);
            let site = self.numbers.site.find(unknown).map(|(site, _)| site);
            let owner = Some((part, position, site, (block == 6).then_some(unknown)));
            group += u32::from(last.is_some() && last != owner);
            last = owner;
            structure.part.push(part);
            structure.group.push(group);
            structure.position.push(position.to_array());
        }
        structure
    }

    fn equation(&self, row: usize) -> String {
        let Place { block, position, .. } = self.place(row);
        let site = self.numbers.site.find(row).and_then(|(site, _)| self.segment_at(site));
        let fracture = site.map_or(String::new(), |segment| {
            let outline = self.network.segments[segment].fracture as usize;
            format!(" on fracture \"{}\"", self.case.fractures.outlines[outline].name)
        });
        format!(
            "the {} equation at {}{fracture}",
            BLOCKS[block].0,
            self.case.mesh.describe(position)
        )
    }

    /// Doubts about the accepted state, each as a subject, to be raised once, and its text.
    pub fn doubts(&self, time: f64) -> Vec<(String, String)> {
        let (state, mut doubts) = (&self.accepted, Vec::new());
        for (well, bore) in self.case.wells.iter().zip(&self.wells.bores) {
            let Some(unknown) = bore.unknown else { continue };
            let unknown = self.numbers.well_pressure.at(unknown, 0) as usize;
            if state.x[unknown] < 0.0 && self.initial.x[unknown] > 0.0 {
                let subject = format!("the pressure of well \"{}\" fell below zero", well.name);
                doubts.push((subject, format!("at t = {time:.6e} s; give it a `pressure_limit`")));
            }
        }
        let apertures = self.lags.iter().zip(&state.values[self.numbers.aperture.all()]);
        if apertures.map(|(held, last)| (held.aperture / last).ln().abs()).any(|gap| gap > 1e-3) {
            let subject = "a step was not fully implicit,".to_string();
            let text = format!(
                "first at t = {time:.6e} s: it was so slow to converge that the fractures' \
                 conductivities were held at their mean. A shorter time.max_step shows whether that matters"
            );
            doubts.push((subject, text));
        }
        doubts.extend((time == 0.0).then(|| self.enormous_capillarity()).flatten());
        doubts.extend(self.gaping(time));
        doubts
    }

    /// As one of the [`doubts`](Self::doubts).
    pub fn gaping(&self, time: f64) -> Option<(String, String)> {
        let [low, high] = self.case.mesh.bounds();
        let openings = self.accepted.values[self.numbers.separation.all()].iter().step_by(3);
        let (point, opening) = openings.enumerate().max_by(|a, b| a.1.total_cmp(b.1))?;
        if self.phases == 0 || *opening < GAPING * low.distance(high) {
            return None;
        }
        let segment = self.solid.points_of_segment.iter().position(|own| own.contains(&point))?;
        let outline =
            &self.case.fractures.outlines[self.network.segments[segment].fracture as usize];
        let text = format!(
            "\"{}\" was open by {opening:.2e} m at t = {time:.6e} s. Fluid may be lifting a block that \
             fractures have cut loose, and that has no equilibrium; support it, or lower the pressure",
            outline.name
        );
        Some(("a fracture gapes:".into(), text))
    }

    /// A steep curve gives one at its residual saturation, where many cases start.
    fn enormous_capillarity(&self) -> Option<(String, String)> {
        let cells = (0..self.case.mesh.cell_count()).filter(|_| self.phases == 2);
        let fluids = cells.map(|cell| self.fluids_in(cell, &self.accepted.x));
        let largest = fluids.map(|it| it.properties.capillary_pressure).fold(0.0, f64::max);
        let text = format!(
            "{:.0} MPa, which the rock feels and which may stop the run; start further above the \
             residual saturation, or raise the capillary law's `cutoff`",
            largest / 1e6
        );
        (largest > ENORMOUS_CAPILLARITY).then(|| ("the initial capillary pressure is".into(), text))
    }

    /// The first impossible value that a law has returned since the last call.
    pub fn take_fault(&self) -> Option<String> {
        // Every law's is taken, so that none is left to blame for a later failure.
        let faults: Vec<_> = self.case.laws().iter().filter_map(|law| law.take_fault()).collect();
        faults.into_iter().next()
    }

    /// [`Self::explain`] for a step from `time`, with the likely cause if a fracture gaped by then.
    pub fn explain_step(&self, failure: &Failure, time: f64) -> String {
        let cause =
            self.gaping(time).map(|(subject, text)| format!("\nNote that {subject} {text}"));
        self.explain(failure) + &cause.unwrap_or_default()
    }

    /// In which equation and where an attempt failed, and what may help.
    pub fn explain(&self, failure: &Failure) -> String {
        let cause = match failure {
            Failure::Unconverged { row, residual, iterations } => format!(
                "after {iterations} iterations {} still had a scaled residual of {residual:.1e}. \
                 Look at the loads, wells and laws there, or raise solver.max_iterations",
                self.equation(*row),
            ),
            Failure::Runaway { row } => format!(
                "the jump grew without bound in {}. Fractures may have cut loose a block whose load \
                 friction cannot hold; support it, or lower the load",
                self.equation(*row),
            ),
            Failure::NotFinite { row } => format!("{} was not finite", self.equation(*row)),
            Failure::Linear { row, cause: linear::Failure::Singular } => format!(
                "the Jacobian was singular, with the largest residual in {}. Some rock may be free \
                 to move, or some fluid may have no way in or out",
                self.equation(*row),
            ),
            Failure::Linear { cause: linear::Failure::TooLarge(text), .. } => text.clone(),
            Failure::Interrupted => "it was interrupted".into(),
        };
        match self.take_fault() {
            Some(fault) => format!("{cause}. {fault}"),
            None => cause,
        }
    }
}

pub fn leaky_barriers(case: &Case, fractures: &BTreeSet<usize>) -> String {
    const NAMED: usize = 5;
    let name = |&index: &usize| format!("\"{}\"", case.fractures.outlines[index].name);
    let mut names = fractures.iter().take(NAMED).map(name).collect::<Vec<_>>().join(", ");
    if fractures.len() > NAMED {
        names += &format!(" and {} more", fractures.len() - NAMED);
    }
    format!(
        "fractures less permeable than the rock around them: {names}. With EDFM, flow passes them \
         unhindered; set fractures.transfer to \"pedfm\" for them to act as barriers"
    )
}
