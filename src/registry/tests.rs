use super::*;
use crate::laws::{Memory, RockInput, Scalar, Tensor};
use serde::Deserialize;
use serde_json::json;

/// Laws by the key of their slot.
const SAMPLES: &str = include_str!("../../tests/data/laws.json");

#[test]
fn every_law_of_the_catalogue_has_a_sample_that_passes_the_check() {
    let registry = Registry::default();
    let samples: Value = serde_json::from_str(SAMPLES).unwrap();
    for &slot in Slot::ALL {
        let laws = samples[slot.key()].as_array().unwrap();
        for model in registry.models(slot) {
            assert!(laws.iter().any(|law| law["model"] == model.name), "{slot:?} {}", model.name);
        }
        for law in laws {
            let check = registry.check_law(slot, &law.to_string()).unwrap();
            assert!(check.passed(), "{law} {check}");
        }
    }
}

#[test]
fn the_reference_names_every_law_and_parameter() {
    let (registry, page) = (Registry::default(), include_str!("../../docs/laws.md"));
    for &slot in Slot::ALL {
        let heading = format!("`{}`\n", slot.key());
        let section = page.split("\n## ").find(|section| section.contains(&heading)).unwrap();
        for model in registry.models(slot) {
            let schema = (model.schema)();
            for name in parameters::properties(&schema).map(|row| row.0).chain([&*model.name]) {
                assert!(section.contains(&format!("`{name}`")), "{slot:?} lacks {name}");
            }
        }
    }
}

#[track_caller]
fn assert_refused(slot: Slot, law: Value, expected: &str) {
    let error = Registry::default().check_law(slot, &law.to_string()).unwrap_err().to_string();
    assert!(error.contains(expected), "{error}");
}

#[test]
fn a_wrong_name_gets_the_likely_one() {
    let refused = |law, expected| assert_refused(Slot::Contact, law, expected);
    refused(
        json!({"model": "colomb"}),
        r#"contact.model: unknown model "colomb" (did you mean `coulomb`?)"#,
    );
    refused(
        json!({"model": "coulomb", "fricton": 1}),
        "contact.fricton: unknown parameter (did you mean `friction`?)",
    );
    refused(json!({"model": "frictionless", "friction": 1}), "`frictionless` takes none");
    refused(json!({"model": "slip_weakening"}), "needs `peak_friction`");
    refused(json!({"friction": 0.6}), "the models are coulomb, ");
    refused(json!("coulomb"), "a law is written");
}

#[test]
fn a_wrong_value_is_named_by_its_key() {
    let linear = |modulus, ratio| json!({"model": "linear", "young_modulus": modulus, "poisson_ratio": ratio});
    let rows = [
        (
            Slot::Rock,
            linear("1 GPa", 0.5),
            "elasticity.poisson_ratio: 0.5 is out of range; it must be above -1 and below 0.5",
        ),
        (
            Slot::Rock,
            linear("-1 GPa", 0.2),
            r#"elasticity.young_modulus: "-1 GPa" is out of range"#,
        ),
        (Slot::Rock, linear("1 mD", 0.2), "elasticity.young_modulus: in \"1 mD\""),
        (Slot::Rock, json!({"model": "linear", "poisson_ratio": 0.2}), "exactly one of"),
        (Slot::Contact, json!({"model": "coulomb", "friction": -1}), "contact.friction: -1 is out"),
        (
            Slot::Contact,
            json!({"model": "coulomb", "dilation_angle": 5}),
            r#"5 rad is out of range; it must be at least 0 and below "90 deg""#,
        ),
        (
            Slot::Contact,
            json!({"model": "coulomb", "friction": {"model": "formula", "value": "s"}}),
            "contact.friction: unknown variable `s`",
        ),
        (
            Slot::Density,
            json!({"model": "formula", "value": "1 + s"}),
            "density.value: unknown variable `s`",
        ),
        (
            Slot::Density,
            json!({"model": "table", "pressure": [1, 2], "density": [1, -2]}),
            "density.density[1]: -2 kg/m^3 is out",
        ),
        (Slot::Density, json!({"model": "table", "pressure": [], "density": []}), "two rows"),
        (
            Slot::RelativePermeability,
            json!({"model": "corey", "residual_wetting": 0.5, "residual_nonwetting": "50 %"}),
            "sum must be below 1",
        ),
        (
            Slot::RelativePermeability,
            json!({"model": "corey", "exponent": [2]}),
            "exponent: a plain number is needed here, not a list",
        ),
    ];
    for (slot, law, expected) in rows {
        assert_refused(slot, law, expected);
    }
}

/// Remembers too much.
#[derive(Deserialize, JsonSchema)]
struct Hoarder {
    /// How much.
    #[schemars(range(min = 1))]
    numbers: usize,
}

impl RockLaw for Hoarder {
    fn stress<D: Scalar>(&self, input: &RockInput<D>, _: &mut Memory) -> Tensor<D> {
        input.strain
    }

    fn memory_len(&self) -> usize {
        self.numbers
    }
}

#[test]
fn a_users_law_is_read_described_and_in_the_schema() {
    let registry = Registry::default().with_rock::<Hoarder>("hoarder");
    let read = |numbers| registry.rock("rock", &json!({"model": "hoarder", "numbers": numbers}));
    assert_eq!(read(16).unwrap().memory_len(), 16);
    assert!(read(17).err().unwrap().message.contains("the limit is 16"));

    let entry = "  hoarder: Remembers too much.\n      numbers  [at least 1, required] How much.\n";
    assert!(registry.describe().contains(entry), "{}", registry.describe());
    let schema = &registry.schema(Slot::Rock)["oneOf"][3];
    assert_eq!(schema["properties"]["model"]["const"], "hoarder");
    assert_eq!(schema["required"], json!(["model", "numbers"]));
    assert_eq!(schema["additionalProperties"], false);
}
