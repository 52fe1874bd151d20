//! Checks against closed forms and invariants, and the meshes that other tests use.

use super::*;
use proptest::prelude::*;
use proptest::test_runner::RngSeed;

/// The same cases on every run.
pub fn seeded(cases: u32) -> ProptestConfig {
    let rng_seed = RngSeed::Fixed(20);
    ProptestConfig { cases, rng_seed, failure_persistence: None, ..ProptestConfig::default() }
}

pub fn xy(x: f64, y: f64) -> Vector {
    Vector::new(x, y, 0.0)
}

/// A square or a cube with a corner at the origin.
pub fn cube(dim: usize, size: f64, cells: usize) -> Mesh {
    Mesh::grid(vec![(0..=cells).map(|i| size * i as f64 / cells as f64).collect(); dim])
}

/// A square whose inner nodes are moved by up to a fifth of a cell, with every other cell clockwise.
pub fn distorted(size: f64, cells: usize) -> Mesh {
    let grid = cube(2, size, cells);
    let moved = |x: &Vector| {
        let inner = x.x.min(x.y) > 0.0 && x.max_element() < size;
        let wobble = xy((37.0 * x.x + 11.0 * x.y).sin(), (23.0 * x.y - 17.0 * x.x).cos());
        if inner { x + 0.2 * size / cells as f64 * wobble } else { *x }
    };
    let ring = |cell: usize| {
        [[0, 1, 3, 2], [3, 1, 0, 2]][cell % 2].map(|corner| grid.cell_nodes(cell)[corner])
    };
    let rings = (0..grid.cell_count()).map(ring).collect();
    Mesh::quadrilaterals(grid.nodes.iter().map(moved).collect(), rings, vec![], vec![]).unwrap()
}

fn meshes() -> [Mesh; 3] {
    let graded = vec![0.0, 0.5, 2.0, 4.0];
    [Mesh::grid(vec![graded.clone(); 2]), Mesh::grid(vec![graded; 3]), distorted(4.0, 4)]
}

fn point_in(mesh: &Mesh, [x, y, z]: [f64; 3]) -> Vector {
    Vector::new(x, y, z) * mesh.bounds()[1]
}

#[test]
fn faces_close_each_cell_and_enclose_its_volume() {
    for mesh in meshes() {
        for cell in 0..mesh.cell_count() {
            // The divergence theorem, for a constant and for the position.
            let (mut closure, mut flux) = (Vector::ZERO, 0.0);
            for &index in mesh.faces_of(cell) {
                let face = &mesh.faces[index as usize];
                closure += face.area * face.normal_out_of(cell);
                flux += face.area * face.normal_out_of(cell).dot(face.centre);
                let region = mesh.face_region(index as usize);
                assert!((region.measure() - face.area).abs() < 1e-12);
                assert!(region.centroid().distance(face.centre) < 1e-12);
            }
            assert!(closure.length() < 1e-12);
            assert!((flux / mesh.dim as f64 - mesh.volumes[cell]).abs() < 1e-12);
            let weights: f64 = mesh.gauss_points(cell).iter().map(|point| point.1).sum();
            assert!((weights - mesh.volumes[cell]).abs() < 1e-12);
        }
        assert_eq!(mesh.sides.len(), 2 * mesh.dim);
        for (_, faces) in &mesh.sides {
            let area: f64 = faces.iter().map(|&face| mesh.faces[face as usize].area).sum();
            assert!((area - 4f64.powi(mesh.dim as i32 - 1)).abs() < 1e-12);
        }
    }
}

#[test]
fn points_on_faces_nodes_and_corners_are_in_one_cell() {
    let mesh = cube(2, 10.0, 10);
    assert_eq!(mesh.locate(xy(5.0, 2.5)), Some(25));
    assert_eq!(mesh.locate(xy(5.0 - 1e-14, 2.0)), Some(25));
    assert_eq!(mesh.locate(xy(10.0, 10.0)), Some(99));
    assert_eq!(mesh.locate(xy(10.1, 5.0)), None);
    assert_eq!(mesh.locate(xy(f64::NAN, 5.0)), None);
    assert_eq!(mesh.nearest_node(xy(2.2, 0.9)), 13);
}

#[test]
fn a_line_on_an_edge_or_through_nodes_is_counted_once() {
    let mesh = cube(3, 4.0, 4);
    let cells = |a, b| mesh.cells_along(a, b).iter().map(|part| part.0).collect::<Vec<_>>();
    assert_eq!(cells(Vector::new(1.0, 1.0, -3.0), Vector::new(1.0, 1.0, 9.0)), [5, 21, 37, 53]);
    assert_eq!(cells(Vector::splat(4.0), Vector::ZERO), [63, 42, 21, 0]);
}

#[test]
fn map_coordinates_move_to_the_origin() {
    let mesh = Mesh::grid(vec![vec![5e5, 5e5 + 2.0], vec![6e6, 6e6 + 1.0]]);
    assert_eq!((mesh.offset, mesh.bounds()), (xy(5e5, 6e6), [Vector::ZERO, xy(2.0, 1.0)]));
    assert_eq!(mesh.describe(mesh.centres[0]), "(500001, 6000000.5)");
}

#[test]
fn unsound_quadrilaterals_are_refused_with_their_place() {
    let refusal = |nodes: &[[f64; 2]], cells: &[[u32; 4]]| {
        let nodes = nodes.iter().map(|&[x, y]| xy(x, y)).collect();
        Mesh::quadrilaterals(nodes, cells.to_vec(), vec![], vec![]).unwrap_err()
    };
    let square = [[0.0, 0.0], [2.0, 0.0], [2.0, 2.0], [0.0, 2.0]];
    let dart = [[0.0, 0.0], [2.0, 0.0], [0.5, 0.5], [0.0, 2.0]];
    assert!(refusal(&dart, &[[0, 1, 2, 3]]).contains("(0.5, 0.5), (0, 2) is not convex"));
    assert!(refusal(&square, &[[0, 1, 2, 3]; 2]).contains("overlap"));
    assert!(refusal(&square, &[[0, 1, 2, 4]]).contains("node 4"));
    let hanging = [&square[..], &[[3.0, 0.0], [3.0, 1.0], [2.0, 1.0], [3.0, 2.0]]].concat();
    let cells = [[0, 1, 2, 3], [1, 4, 5, 6], [6, 5, 7, 2]];
    assert!(refusal(&hanging, &cells).contains("not conforming at (2, 1)"));
}

#[test]
fn groups_survive_the_dropping_of_unused_nodes() {
    let nodes = vec![xy(9.0, 9.0), xy(0.0, 0.0), xy(1.0, 0.0), xy(1.0, 2.0), xy(0.0, 1.0)];
    let sides = vec![("top".to_owned(), vec![[4, 3], [0, 1]])];
    let mesh = Mesh::quadrilaterals(nodes, vec![[1, 2, 3, 4]], sides, vec![]).unwrap();
    let names: Vec<&str> = mesh.sides.iter().map(|side| side.0.as_str()).collect();
    assert_eq!((mesh.nodes.len(), names), (4, vec!["xmin", "xmax", "ymin", "top"]));
    assert_eq!(mesh.faces[mesh.sides[3].1[0] as usize].centre, xy(0.5, 1.5));
}

#[test]
fn a_sheared_mesh_gets_a_warning() {
    let grid = cube(2, 2.0, 2);
    let nodes = grid.nodes.iter().map(|node| xy(node.x + node.y, node.y)).collect();
    let sheared = Mesh::quadrilaterals(nodes, vec![[0, 1, 4, 3], [1, 2, 5, 4]], vec![], vec![]);
    assert!(sheared.unwrap().skewness_warning().unwrap().contains("45° at (1.5, 0.5)"));
    assert_eq!(grid.skewness_warning(), None);
}

#[test]
fn mean_distances_match_their_closed_forms() {
    let square = cube(2, 1.0, 1).cell_region(0);
    let through_centre = |normal: Vector| Plane { point: xy(0.5, 0.5), normal: normal.normalize() };
    assert!((square.mean_distance(&through_centre(Vector::X)) - 0.25).abs() < 1e-15);
    let diagonal = square.mean_distance(&through_centre(xy(1.0, 1.0)));
    assert!((diagonal - 2f64.sqrt() / 6.0).abs() < 1e-15);
}

proptest! {
    #![proptest_config(seeded(200))]

    #[test]
    fn shapes_reproduce_linear_fields(at in [0.0..1.0, 0.0..1.0, 0.0..1.0]) {
        for mesh in meshes() {
            let point = point_in(&mesh, at);
            let cell = mesh.locate(point).unwrap();
            let shape = mesh.shape_at(cell, point);
            let slope = point_in(&mesh, [0.3, -0.7, 0.2]);
            let nodal = || mesh.cell_points(cell).map(|node| node.dot(slope));
            let value: f64 = nodal().zip(shape.values).map(|(f, n)| f * n).sum();
            let gradient: Vector = nodal().zip(shape.gradients).map(|(f, g)| f * g).sum();
            prop_assert!((value - point.dot(slope)).abs() < 1e-11);
            prop_assert!(gradient.distance(slope) < 1e-11);
            prop_assert!(shape.values.iter().all(|&value| value >= -1e-9));
        }
    }

    #[test]
    fn the_parts_of_a_split_cell_integrate_a_quadratic_as_the_whole_does(
        normal in [-1.0..1.0, -1.0..1.0, -1.0..1.0],
        digits in 0..18,
    ) {
        let quadratic = |x: Vector| 1.0 + x.y + x.x * x.x - 2.0 * x.x * x.y + x.z * (x.y + x.z);
        for mesh in meshes() {
            // The plane passes ever nearer to a node, and leaves ever thinner slivers.
            let node = mesh.cell_points(4).next().unwrap();
            let point = node.lerp(mesh.centres[4], 0.1f64.powi(digits));
            let plane = Plane { point, normal: point_in(&mesh, normal).normalize() };
            let second = Plane { point: mesh.centres[4], normal: xy(0.6, 0.8) };
            let halves = mesh.cell_region(4).split(&plane);
            let parts = halves.iter().flatten().flat_map(|half| half.split(&second)).flatten();
            let sum: f64 = parts.flat_map(|p| p.quadrature()).map(|(x, w)| w * quadratic(x)).sum();
            let whole: f64 = mesh.gauss_points(4).iter().map(|(x, w, _)| w * quadratic(*x)).sum();
            prop_assert!((sum - whole).abs() < 1e-11, "{sum} against {whole}");
        }
    }

    #[test]
    fn the_parts_of_a_line_join_up(
        a in [0.0..1.0, 0.0..1.0, 0.0..1.0],
        b in [0.0..1.0, 0.0..1.0, 0.0..1.0],
    ) {
        for mesh in meshes() {
            let (mut reached, end) = (point_in(&mesh, a), point_in(&mesh, b));
            for (cell, entry, exit) in mesh.cells_along(reached, end) {
                prop_assert!(entry.distance(reached) < 1e-9);
                prop_assert_eq!(mesh.locate(entry.lerp(exit, 0.01)), Some(cell));
                prop_assert_eq!(mesh.locate(entry.lerp(exit, 0.99)), Some(cell));
                reached = exit;
            }
            prop_assert!(reached.distance(end) < 1e-9);
        }
    }
}
