//! Every law that a case uses.

use super::Case;
use residuals::laws::Inspect;

impl Case {
    /// A law that several rocks or fractures share comes once for each.
    pub(crate) fn laws(&self) -> Vec<&dyn Inspect> {
        let (rocks, fractures) = (&self.rock.types, &self.fractures.properties);
        let mut laws = Vec::new();
        for phase in self.fluids.iter().flat_map(|fluids| &fluids.phases) {
            laws.extend([phase.density.inspect(), phase.viscosity.inspect()]);
        }
        let curves = rocks.iter().map(|r| &r.curves).chain(fractures.iter().map(|f| &f.curves));
        for curves in curves.flatten() {
            laws.push(curves.relative_permeability.inspect());
            laws.extend(curves.capillary_pressure.as_ref().map(|law| law.inspect()));
        }
        for rock in rocks {
            laws.extend(rock.elasticity.as_ref().map(|law| law.inspect()));
            laws.extend(rock.permeability_multiplier.as_ref().map(|law| law.inspect()));
        }
        for fracture in fractures {
            laws.push(fracture.contact.inspect());
            laws.extend(fracture.aperture.as_ref().map(|law| law.inspect()));
        }
        laws
    }
}
