//! Turns the initial state into one that can be stepped from.

use super::balance::Ledger;
use super::bind::{self, Hold, Physics};
use super::equations::Equations;
use super::{Origin, Simulation};
use crate::Error;
use crate::solver::newton::Problem;
use std::sync::atomic::AtomicBool;

impl Equations {
    /// Evaluates the masses and stresses of the case's initial state, and counts from there.
    pub fn load_initial_state(&mut self) -> Result<(), String> {
        let x = self.model.initial.x.clone();
        self.begin(self.model.idle_forcing()?);
        if self.model.solid.nodal.is_some() {
            self.find_offsets(&x);
        }
        self.take_as_origin(&x);
        // The laws have not acted yet, even if the initial stress is more than they would bear.
        let (values, numbers) = (&mut self.model.accepted.values, &self.model.numbers);
        values[numbers.rock_memory.all()].fill(0.0);
        values[numbers.contact_memory.all()].fill(0.0);
        values[numbers.separation.all()].fill(0.0);
        self.model.origin.iter_mut().for_each(|origin| origin.separation.fill(0.0));
        if let Some(fault) = self.model.take_fault() {
            return Err(format!("{fault}, in the initial state"));
        }
        match self.residual().iter().position(|value| !value.is_finite()) {
            Some(row) => Err(format!(
                "the initial state is not finite at {}; look at the formulas under `initial`",
                self.model.case.mesh.describe(self.model.place(row).position),
            )),
            None => Ok(()),
        }
    }

    fn take_as_origin(&mut self, x: &[f64]) {
        self.model.origin = None;
        self.evaluate(x);
        self.accept(x);
        let (values, numbers) = (self.assembler.values(), &self.model.numbers);
        self.model.origin = Some(Origin {
            x: x[numbers.mechanics()].to_vec(),
            volumetric_strain: values[numbers.volumetric_strain.all()].to_vec(),
            mean_stress: values[numbers.mean_stress.all()].to_vec(),
            separation: values[numbers.separation.all()].to_vec(),
        });
        self.ledger = Ledger { initial: self.totals().mass, ..Ledger::default() };
    }

    /// Stress and pressure that vary with depth balance at the nodes but, being constant in each
    /// cell, not quite in XFEM's equations. A mode's shape is part of its node's, so its true
    /// imbalance is no more than the node's; what exceeds that is error, and is taken off.
    fn find_offsets(&mut self, x: &[f64]) {
        self.model.holds = vec![Hold::Welded; self.model.solid.points.len()];
        self.evaluate(x);
        self.model.holds.clear();
        let (model, residual) = (&self.model, self.assembler.residual());
        let nodes = model.solid.nodal.iter().flat_map(|nodal| &nodal.node_of_mode);
        let at_nodes =
            nodes.flat_map(|&node| &residual[model.numbers.displacement.slice(node as usize)]);
        let offsets = residual[model.numbers.jump.all()]
            .iter()
            .zip(at_nodes)
            .map(|(own, node)| own - own.min(2.0 * node.abs()).max(-2.0 * node.abs()));
        self.model.offsets = offsets.collect();
    }
}

impl Simulation {
    /// Lets the rock settle under its loads at the initial pressure. Returns whether it finished.
    pub(super) fn equilibrate(&mut self, stop: &AtomicBool) -> Result<bool, Error> {
        let equations = &mut self.equations;
        let forcing = equations.model.idle_forcing().map_err(Error::Input)?;
        let origin = equations.model.origin.take();
        equations.begin(forcing);
        let mechanics = bind::assembler(&equations.model, Physics::Mechanics);
        let coupled = std::mem::replace(&mut equations.assembler, mechanics);
        let mut x = equations.model.accepted.x.clone();
        let settled = super::simulation::newton_for(equations).and_then(|newton| {
            let coupled = std::mem::replace(&mut self.newton, newton);
            let settled = self.solve_at_once(&mut x, stop);
            self.statistics.linear_seconds += self.newton.linear_seconds;
            self.newton = coupled;
            settled.map_err(|why| Error::Convergence(format!("initial.equilibrate failed: {why}")))
        });
        self.equations.assembler = coupled;
        self.equations.model.origin = origin;
        if settled? {
            self.equations.take_as_origin(&x);
            return Ok(true);
        }
        Ok(false)
    }
}
