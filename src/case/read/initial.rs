//! The `initial` key.

use super::scene::{ONE_PHASE, Scene};
use crate::case::document::{Node, Result};
use crate::case::grammar::Bounds;
use crate::case::{Field, Initial};

const COMPONENTS: [&str; 6] = ["xx", "yy", "zz", "xy", "yz", "xz"];

pub fn read(initial: &Node, scene: &Scene) -> Result<Initial> {
    let by_cell = |node: &Node, bounds| scene.field(node, bounds, &scene.mesh.centres, &[0.0]);

    let saturation = if scene.physics.phases == 2 {
        let node =
            initial.need("saturation", "two phases need the wetting phase's, from 0 to 1")?;
        by_cell(&node, Bounds::Fraction)?
    } else {
        if scene.physics.flow() && initial.child("saturation").value != 1.0 {
            initial.ignore(&["saturation"], ONE_PHASE);
        }
        Field::constant(1.0)
    };

    let stress = initial.child("effective_stress");
    let mut effective_stress = COMPONENTS.map(|_| Field::constant(0.0));
    for (place, name) in COMPONENTS.iter().enumerate() {
        let node = stress.child(name);
        effective_stress[place] = by_cell(&node, Bounds::Any)?;
        if scene.mesh.dim == 2 && place > 3 && effective_stress[place].as_constant() != Some(0.0) {
            return Err(node.invalid("a 2D case is in plane strain, where it is 0; remove it"));
        }
    }

    Ok(Initial {
        pressure: by_cell(&initial.child("pressure"), Bounds::Any)?,
        datum: initial.get("datum").map(|height| scene.datum(&height)),
        saturation,
        effective_stress,
        equilibrate: initial.flag_or("equilibrate", false) && scene.physics.mechanics,
    })
}
