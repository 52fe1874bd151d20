use super::*;
use num_dual::first_derivative;
use proptest::prelude::*;
use proptest::test_runner::RngSeed;

fn at(text: &str, x: f64) -> (f64, f64) {
    let formula = Formula::parse(text, &["x"]).unwrap();
    first_derivative(|x| formula.eval(&[x]), x)
}

#[test]
fn operators_bind_as_in_mathematics() {
    let rows = [
        ("1 + x*3", 7.0),
        ("8 - x - 1", 5.0),
        ("8/x/2", 2.0),
        ("-x^2", -4.0),
        ("x^-1", 0.5),
        ("x^3^2", 512.0),
        ("3*x**2", 12.0),
        ("(1 - x)^3 * -.5e1", 5.0),
        ("min(5, x, 3) + max(x, 4) + abs(-x)", 8.0),
        ("cos(pi) + sqrt(8*x) + log10(100)", 5.0),
    ];
    for (text, expected) in rows {
        assert_eq!(at(text, 2.0).0, expected, "{text}");
    }
}

#[test]
fn derivatives_match_those_of_calculus() {
    let x = 0.7_f64;
    let rows = [
        ("x^x", x.powf(x) * (x.ln() + 1.0)),
        ("exp(2*x)*sin(x)", (2.0 * x).exp() * (2.0 * x.sin() + x.cos())),
        ("ln(x)/x", (1.0 - x.ln()) / (x * x)),
        ("x^2.5 + tanh(1000*x)", 2.5 * x.powf(1.5)),
        ("atan(tan(x))", 1.0),
    ];
    for (text, expected) in rows {
        assert!((at(text, x).1 / expected - 1.0).abs() < 1e-13, "{text}");
    }
}

#[test]
fn derivatives_are_finite_at_zero() {
    for text in ["sqrt(x)", "x^0.5", "x^(3/2)", "x^2.5", "x^(1 + x)", "abs(x)", "sqrt(x^2)"] {
        for x in [0.0, 1e-320, 1e-200] {
            let (value, slope) = at(text, x);
            assert!(value < 1e-99 && slope.is_finite(), "{text} at {x}");
        }
    }
}

#[test]
fn min_and_max_do_not_hide_a_nan() {
    for text in ["max(ln(x), 0)", "max(0, ln(x))", "min(ln(x), 0)", "min(0, ln(x))"] {
        assert!(at(text, -1.0).0.is_nan(), "{text}");
    }
}

#[test]
fn knows_its_variables() {
    let formula = Formula::parse("2*t", &["x", "t"]).unwrap();
    assert!(formula.uses("t") && !formula.uses("x") && formula.constant().is_none());
    assert_eq!(Formula::parse("2^3", &["x"]).unwrap().constant(), Some(8.0));
}

#[test]
fn a_mistake_is_pointed_at() {
    assert_eq!(
        Formula::parse("0.6 - 2*slp", &["normal_stress", "slip"]).unwrap_err(),
        "unknown variable `slp` (did you mean `slip`?)\n    0.6 - 2*slp\n            ^\n  \
         the variables here are normal_stress, slip"
    );
    let rows = [
        ("", "is needed here"),
        ("2*(x + 1", "never closed"),
        ("x)", "closes nothing"),
        ("2 MPa", "takes no units"),
        ("0,5*x", "decimals take a point"),
        ("log(x)", "`ln` or `log10`"),
        ("sqr(x)", "did you mean `sqrt`?"),
        ("max(x)", "two arguments"),
        ("exp(x, 2)", "one argument"),
        ("1e999", "too large"),
    ];
    for (text, cure) in rows {
        let error = Formula::parse(text, &["x"]).unwrap_err();
        assert!(error.contains(cure), "{error}");
    }
}

#[test]
fn limits_hold_on_both_sides() {
    let nested = |depth| format!("{}x{}", "(".repeat(depth), ")".repeat(depth));
    assert_eq!(at(&nested(MAX_NESTING), 2.0), (2.0, 1.0));
    for text in [nested(MAX_NESTING + 1), "-".repeat(5000), "x^".repeat(4000)] {
        assert!(Formula::parse(&text, &["x"]).unwrap_err().contains("nests"));
    }
    let sum = "+x".repeat(MAX_LENGTH / 2);
    assert_eq!(at(&sum, 1.0).0, (MAX_LENGTH / 2) as f64);
    assert!(Formula::parse(&(sum + " "), &["x"]).unwrap_err().contains("limit"));
}

proptest! {
    #![proptest_config(ProptestConfig { rng_seed: RngSeed::Fixed(4), ..ProptestConfig::default() })]

    #[test]
    fn any_text_is_a_formula_or_an_error_with_a_caret(text in "([-+*/^(),.e0-9x é−\n]|min|exp){0,12}") {
        match Formula::parse(&text, &["x"]) {
            Ok(formula) => prop_assert_eq!(formula.uses("x"), text.replace("exp", "").contains('x')),
            Err(error) => prop_assert!(error.contains(" ^\n")),
        }
    }
}
