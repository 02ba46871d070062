//! The shipped problems. `reference.csv` has figures from simulation: the largest multiplier, how far a
//! disturbance can push a trajectory to first order (the floor), and the radius to beat (the ceiling).

use tubecert::FailureKind::LooksFalse;

use crate::support::{example, fails, patient};

#[test]
fn every_example_is_certified_between_its_floor_and_ceiling() {
    let rows: Vec<Vec<&str>> =
        include_str!("reference.csv").lines().skip(1).map(|row| row.split(',').collect()).collect();
    assert_eq!(rows.len(), 16);
    for row in rows {
        let [periods, multiplier, floor, ceiling] = [1, 2, 3, 4].map(|column| row[column].parse::<f64>().unwrap());
        let certified = tubecert::certify(&example(row[0]), &patient()).unwrap_or_else(|why| panic!("{row:?}: {why}"));
        let verdict = certified.verdict();
        assert_eq!(f64::from(verdict.periods()), periods, "{row:?}");
        assert!((floor..=ceiling).contains(&verdict.radius()), "{row:?}: {}", verdict.radius());
        assert!((0.999 * multiplier..1.0).contains(&verdict.contraction()), "{row:?}: {}", verdict.contraction());
        let limit = if row[0] == "bioreactor" { 300_000 } else { 2_000_000 };
        assert!(certified.bytes().len() < limit, "{row:?}: {} bytes", certified.bytes().len());
    }
}

#[test]
fn every_false_claim_is_refused_for_its_own_reason() {
    let cases: [(&str, &[&str]); 6] = [
        ("bioreactor_unsafe", &["reaches S = 10.", "safe bound 11"]),
        ("bioreactor_target_too_tight", &["reaches P = 24.", "target bound"]),
        ("daily_overdose", &["has not settled", "A1 = "]),
        ("duffing_chaotic", &["has not settled", "multiplier"]),
        ("mathieu_resonant", &["not attracting", "multiplier is 1.169"]),
        ("van_der_pol_free", &["multiplier"]),
    ];
    for (name, words) in cases {
        fails(&example(&format!("refuse/{name}")), &patient(), LooksFalse, words);
    }
}

#[test]
fn the_certificate_does_not_depend_on_the_number_of_threads() {
    for name in ["bioreactor", "buck_converter", "laub_loomis"] {
        let bytes = |threads| {
            let pool = rayon::ThreadPoolBuilder::new().num_threads(threads).build().unwrap();
            pool.install(|| tubecert::certify(&example(name), &patient())).unwrap().bytes().to_vec()
        };
        assert!(bytes(1) == bytes(5), "{name}");
    }
}
