//! Gmsh files of two quadrilaterals under a sloping top.

use super::{assert_refused, beside, encodings};
use crate::case::Case;

pub const VERSION_2: &str = r#"$MeshFormat
2.2 0 8
$EndMeshFormat
$PhysicalNames
2
1 1 "land surface"
2 2 "sand"
$EndPhysicalNames
$Nodes
6
1 0 0 0
2 5 0 0
3 10 0 0
4 0 8 0
5 5 9 0
60 10 10 0
$EndNodes
$Elements
6
1 15 2 0 1 1
2 1 2 1 1 4 5
3 1 2 1 1 5 60
4 3 2 7 1 1 2 5 4
5 3 2 7 2 2 5 60 3
6 3 2 2 2 2 5 60 3
$EndElements
"#;

pub const VERSION_4: &str = r#"$MeshFormat
4.1 0 8
$EndMeshFormat
$PhysicalNames
2
1 1 "land surface"
2 2 "sand"
$EndPhysicalNames
$Entities
1 1 2 0
1 0 0 0 0
1 0 8 0 10 10 0 1 -1 2 1 -1
1 0 0 0 5 9 0 1 7 0
2 5 0 0 10 10 0 2 7 2 0
$EndEntities
$Nodes
2 6 1 60
2 1 0 3
1
2
3
0 0 0
5 0 0
10 0 0
1 1 1 3
4
5
60
0 8 0 0
5 9 0 0.5
10 10 0 1
$EndNodes
$Elements
3 4 1 4
1 1 1 2
1 4 5
2 5 60
2 1 3 1
3 1 2 5 4
2 2 3 1
4 2 5 60 3
$EndElements
"#;

fn read(data: impl AsRef<[u8]>) -> Result<Case, String> {
    let overrides = [
        r#"grid={"file": "data"}"#,
        r#"boundaries[2]={"on": "land surface", "pressure": 0}"#,
        r#"regions=[{"group": "7", "rock": {"porosity": 0.1}}, {"group": "sand", "rock": {"porosity": 0.3}}]"#,
    ];
    beside(data, &overrides)
}

#[test]
fn both_formats_give_the_cells_and_the_groups() {
    for bytes in [VERSION_2, VERSION_4].into_iter().flat_map(encodings) {
        let case = read(bytes).unwrap();
        // The areas of the two trapezia.
        assert_eq!(case.mesh.volumes, [42.5, 47.5]);
        assert_eq!(case.rock.porosity, [0.1, 0.3]);
        assert_eq!(
            (case.boundary.flows.len(), &case.boundary.flow_sides[..]),
            (2, &["land surface".to_owned()][..])
        );
    }
}

#[test]
fn other_meshes_are_refused_with_the_cure() {
    let table: &[(&str, &str, &[&str])] = &[
        ("4 3 2 7 1 1 2 5 4", "4 2 2 7 1 1 2 5", &["data:23:", "triangles", "Recombine"]),
        ("4 3 2 7", "4 10 2 7", &["data:23:", "ElementOrder"]),
        ("2.2 0 8", "2.2 1 8", &["data:2:", "ASCII"]),
        ("2.2 0 8", "4 0 8", &["data:2:", "4.1"]),
        ("1 2 5 4", "1 2 5 99", &["data:23:", "node 99"]),
        ("$Nodes\n6", "$Nodes\n99999999999", &["fewer entries"]),
        ("$EndElements", "", &["cut short"]),
        ("5 9 0", "5 9 1", &["constant z"]),
        ("5 9 0", "1 1 0", &["not convex"]),
        ("sand", "sands", &["regions[1].group", "\"sands\"?"]),
    ];
    for (from, to, parts) in table {
        assert_refused(read(VERSION_2.replace(from, to)), parts);
    }
}
