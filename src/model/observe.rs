//! Reads fields, rates and probes off the accepted state.

use super::bind::STATES;
use super::forcing::Aim;
use super::{Fields, FractureFields, Model};
use crate::mesh::Vector;
use residuals::Tensor;
use residuals::laws::ContactState;
use residuals::scalar::norm;

const PHASES: [&str; 2] = ["wetting", "nonwetting"];
/// How many cells the saturation's fronts should cross in a step.
const CELLS_PER_STEP: f64 = 1.0;

impl Model {
    pub fn fields(&self) -> Fields {
        let (mesh, numbers, state) = (&self.case.mesh, &self.numbers, &self.accepted);
        let mut fields = Fields { fractures: self.fracture_fields(), ..Fields::default() };
        if self.deforms() {
            let moved = |node| self.moved(numbers.displacement.slice(node));
            fields.displacement = (0..mesh.nodes.len()).map(moved).collect();
            let stress =
                |cell| std::array::from_fn(|part| state.value(numbers.stress.at(cell, part)));
            fields.effective_stress =
                (0..mesh.cell_count()).map(stress).map(Tensor::from_array).collect();
        }
        for cell in (0..mesh.cell_count()).filter(|_| self.phases > 0) {
            let fluids = self.fluids_in(cell, &state.x);
            let strain = state.value(numbers.volumetric_strain.at(cell, 0));
            let multiplier = state.values[numbers.multiplier.slice(cell)].first().unwrap_or(&1.0);
            fields.pressure.push(fluids.pressure);
            fields.saturation.extend((self.phases == 2).then_some(fluids.saturation));
            fields.porosity.push(self.porosity(cell, &fluids, strain));
            fields.permeability.push((self.case.rock.permeability[cell] * multiplier).to_array());
        }
        fields
    }

    /// How far a vector of unknowns has moved since the start.
    fn moved(&self, unknowns: std::ops::Range<usize>) -> [f64; 3] {
        let mut moved = [0.0; 3];
        for (part, unknown) in moved.iter_mut().zip(unknowns) {
            *part = self.accepted.x[unknown] - self.origin.as_ref().map_or(0.0, |o| o.x[unknown]);
        }
        moved
    }

    fn fracture_fields(&self) -> FractureFields {
        let mut fields = FractureFields::default();
        let is_pressurised = self.supplied_segments().next().is_some();
        for segment in 0..self.network.segments.len() {
            let site = self.case.mesh.cell_count() + segment;
            if self.deforms() {
                self.add_contact_fields(segment, &mut fields);
            }
            if self.phases > 0 {
                let unknowns = &self.accepted.x[self.numbers.site.slice(site)];
                fields.pressure.push(unknowns[0]);
                fields.saturation.extend(unknowns.get(1));
                fields
                    .hydraulic_aperture
                    .push(self.accepted.value(self.numbers.aperture.at(segment, 0)));
            } else if is_pressurised {
                fields.pressure.push(self.accepted.given_pressure[site]);
            }
        }
        fields
    }

    /// A segment's values are the means over its contact points. Its state is the firmest of theirs.
    fn add_contact_fields(&self, segment: usize, fields: &mut FractureFields) {
        let (mut jump, mut moved, mut traction) = (Vector::ZERO, Vector::ZERO, Vector::ZERO);
        let mut firmest = STATES.len() - 1;
        for index in self.solid.points_of_segment[segment].clone() {
            let (share, separation) = (self.solid.points[index].share, self.numbers.separation);
            let tallies = &self.accepted.values[self.numbers.contact.slice(index)];
            let now = Vector::from_slice(&self.accepted.values[separation.slice(index)]);
            let at_start = self.origin.as_ref().map(|origin| &origin.separation[3 * index..]);
            jump += now * share;
            moved += (now - at_start.map_or(Vector::ZERO, Vector::from_slice)) * share;
            traction += Vector::from_slice(tallies) * share;
            firmest = firmest.min(tallies[3] as usize);
        }
        // Faces that slide past each other under no load touch, whichever way round-off falls.
        let state = match STATES[firmest] {
            ContactState::Open if jump.x.abs() < 1e-8 * jump.length() => ContactState::Slip,
            state => state,
        };
        fields.opening.push(jump.x * self.solid.tapers[segment]);
        fields.slip.push(norm(&[moved.y, moved.z]) * self.solid.tapers[segment]);
        fields.effective_traction_normal.push(traction.x);
        fields.effective_traction_shear.push(norm(&[traction.y, traction.z]));
        fields.state.push(state);
    }

    /// The history's columns for wells, sides and probes.
    pub fn observations(&self) -> Vec<(String, f64)> {
        let (case, state, mut columns) = (&self.case, &self.accepted, Vec::new());
        let rates = |name: &str, exchanges: &[usize]| {
            let of_phase = |phase: usize| {
                let rates =
                    exchanges.iter().map(|&e| state.value(self.numbers.exchange.at(e, phase)));
                (
                    format!("{name}.mass_rate_{}", PHASES[phase]),
                    rates.fold(0.0, |sum, rate| sum + rate),
                )
            };
            (0..self.phases).map(of_phase).collect::<Vec<_>>()
        };
        for (index, (well, bore)) in case.wells.iter().zip(&self.wells.bores).enumerate() {
            let exchanges = bore.perforations.clone().map(|p| self.flow.outlets.len() + p);
            columns.extend(rates(&well.name, &exchanges.collect::<Vec<_>>()));
            let pressure = match (&self.forcing.wells[index].aim, bore.unknown) {
                (Aim::Pressure(pressure), _) => *pressure,
                (Aim::Rate(..), Some(unknown)) => {
                    state.x[self.numbers.well_pressure.at(unknown, 0) as usize]
                }
                _ => self.static_pressure(index, &state.x),
            };
            columns.push((format!("{}.pressure", well.name), pressure));
        }
        for (side, name) in case.boundary.flow_sides.iter().enumerate() {
            let on_side =
                |&o: &usize| case.boundary.flows[self.flow.outlets[o].condition].side == side;
            columns.extend(rates(
                name,
                &(0..self.flow.outlets.len()).filter(on_side).collect::<Vec<_>>(),
            ));
        }
        for (index, probe) in case.output.probes.iter().enumerate() {
            let cell = case.mesh.locate(probe.at).expect("the case has checked its probes");
            let mut add =
                |what: &str, value| columns.push((format!("{}.{what}", probe.name), value));
            if self.deforms() {
                let displacement = self.displacement_at(index, cell);
                (0..case.mesh.dim).for_each(|i| add(["u_x", "u_y", "u_z"][i], displacement[i]));
            }
            let unknowns = &state.x[self.numbers.site.slice(cell)];
            ["pressure", "saturation"]
                .iter()
                .zip(unknowns)
                .for_each(|(what, &value)| add(what, value));
        }
        columns
    }

    fn displacement_at(&self, probe: usize, cell: usize) -> Vector {
        let (mesh, numbers) = (&self.case.mesh, &self.numbers);
        let nodes = mesh.cell_nodes(cell).iter();
        let mut nodal: Vec<_> =
            nodes.map(|&n| self.moved(numbers.displacement.slice(n as usize))).collect();
        for shift in &self.solid.probe_shifts[probe] {
            let mode = self.solid.element(cell).modes[shift.mode] as usize;
            shift.apply(&self.moved(numbers.jump.slice(mode)), &mut nodal[shift.corner]);
        }
        let shape = mesh.shape_at(cell, self.case.output.probes[probe].at);
        nodal.into_iter().zip(shape.values).map(|(node, value)| Vector::from(node) * value).sum()
    }

    /// How hard the step that made this `change` was: 1 is as hard as steps should be.
    ///
    /// Newton's method moves a front about one cell an iteration, and a long step smears it, so
    /// this counts the cells that fronts crossed: the change in saturation over its steepness.
    pub fn step_strain(&self, change: &[f64]) -> f64 {
        if self.phases < 2 {
            return 0.0;
        }
        let saturation = |x: &[f64], cell: u32| x[self.numbers.site.at(cell as usize, 1) as usize];
        let mut steepness = vec![0.0f64; self.case.mesh.cell_count()];
        for cells in self.flow.faces.iter().map(|face| face.cells) {
            let [first, second] = cells.map(|cell| saturation(&self.accepted.x, cell));
            for cell in cells {
                steepness[cell as usize] = steepness[cell as usize].max((first - second).abs());
            }
        }
        let (mut moved, mut steep, mut largest) = (0.0, 0.0, 0.0f64);
        for (cell, steepness) in steepness.iter().enumerate() {
            let change = saturation(change, cell as u32).abs();
            moved += change * change;
            steep += change * steepness;
            largest = largest.max(change);
        }
        let crossed = moved / steep.max(f64::MIN_POSITIVE);
        // A slight change does no harm, however far it reaches.
        (crossed / CELLS_PER_STEP).min(largest / 0.1)
    }
}
