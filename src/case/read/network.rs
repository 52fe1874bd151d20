//! The `fractures.random` key: a seeded network, the same on every machine and in every release.

use super::scene::Scene;
use super::traces::Trace;
use crate::case::document::{Node, Result};
use crate::case::files::traces::Attributes;
use crate::case::memory;
use crate::case::planes::{Attitude, sin_cos};
use crate::case::random::Stream;
use crate::mesh::Vector;

/// A preferred orientation, in degrees.
struct Set {
    /// The angle from x in 2D; the strike in 3D.
    azimuth: f64,
    dip: f64,
    spread: f64,
    weight: f64,
}

/// Straight traces in 2D and discs in 3D, with centres spread evenly over a box.
pub fn generate<'a>(network: &Node<'a>, scene: &Scene) -> Result<Vec<Trace<'a>>> {
    let mesh = &scene.mesh;
    let (count, seed) = (network.whole_or("count", 0), network.whole_or("seed", 0));
    memory::afford(count * if mesh.dim == 2 { 500 } else { 2_000 })
        .map_err(|shortage| network.child("count").invalid(format!("that {shortage}")))?;
    let corners = network.get("box").map_or(Ok(mesh.bounds()), |node| scene.corners(&node))?;
    let [low, high] = corners.map(|corner| corner + mesh.offset);
    let (lengths, exponent) =
        (network.child("length").range()?, network.number_or("exponent", 0.0));
    let sets = network.child("sets").items().map(|node| Set::read(&node, mesh.dim));
    let sets: Vec<Set> = sets.collect::<Result<_>>()?;

    let trace = |index: u64| {
        let mut stream = Stream::new(seed, index);
        let centre = low + (high - low) * Vector::from_array([(); 3].map(|()| stream.uniform()));
        let half = 0.5 * power_law(lengths, exponent, stream.uniform());
        let [azimuth, dip] = orientation(&sets, &mut stream);
        let points = if mesh.dim == 2 {
            let [sin, cos] = sin_cos(azimuth);
            let arm = half * Vector::new(cos, sin, 0.0);
            vec![centre - arm, centre + arm]
        } else {
            Attitude::new(centre, azimuth, dip).disc(half)
        };
        Trace { points, node: network.clone(), attributes: Some(Attributes::default()) }
    };
    Ok((0..count).map(trace).collect())
}

impl Set {
    fn read(set: &Node, dim: usize) -> Result<Self> {
        let cure = "a set has an angle in 2D, and a strike and a dip in 3D";
        let foreign: &[&str] = if dim == 2 { &["strike", "dip"] } else { &["angle"] };
        set.forbid(foreign, &format!("is not for {dim}D; {cure}"))?;
        Ok(Self {
            azimuth: set.need(if dim == 2 { "angle" } else { "strike" }, cure)?.number(),
            dip: if dim == 2 { 90.0 } else { set.need("dip", cure)?.number() },
            spread: set.number_or("spread", 0.0),
            weight: set.number_or("weight", 1.0),
        })
    }
}

/// An azimuth and a dip, from one of the sets or, without any, from all directions alike.
fn orientation(sets: &[Set], stream: &mut Stream) -> [f64; 2] {
    let Some(last) = sets.last() else {
        return [360.0 * stream.uniform(), libm::acos(stream.uniform()).to_degrees()];
    };
    let mut left = stream.uniform() * sets.iter().map(|set| set.weight).sum::<f64>();
    let reaches = |set: &&Set| {
        left -= set.weight;
        left < 0.0
    };
    let set = sets.iter().find(reaches).unwrap_or(last);
    [set.azimuth, set.dip].map(|mean| mean + set.spread * stream.normal())
}

/// The length below which lies `share` of a density proportional to `length^-exponent`.
fn power_law([least, greatest]: [f64; 2], exponent: f64, share: f64) -> f64 {
    let (ratio, power) = (greatest / least, 1.0 - exponent);
    if power.abs() < 1e-9 {
        return least * libm::pow(ratio, share);
    }
    least * libm::pow(1.0 + share * (libm::pow(ratio, power) - 1.0), 1.0 / power)
}

#[cfg(test)]
mod tests {
    use super::power_law;

    /// The medians of the densities 1, 1/l and 1/l² on [1, 9], by integration.
    #[test]
    fn lengths_have_the_median_of_their_power_law() {
        for (exponent, median) in [(0.0, 5.0), (1.0, 3.0), (2.0, 1.8)] {
            assert!((power_law([1.0, 9.0], exponent, 0.5) - median).abs() < 1e-12);
        }
    }
}
