//! Every sentence and figure of a verdict is true as it is printed.

use serde_json::{Value, json};

use crate::support::{DECAY, Folder, certificate_for, edited};

fn with_certificate(certificate: &Value) -> Folder {
    let folder = Folder::new();
    folder.write("a.json", certificate.to_string());
    folder
}

fn number(value: &Value) -> f64 {
    value.as_f64().unwrap_or_else(|| panic!("{value} is no number"))
}

#[test]
fn one_periodic_solution_is_promised_only_for_a_constant_disturbance() {
    let run = Folder::with_decay().check("decay.cert.json").exits(0).prints("under the same disturbance");
    assert!(!run.prints("If the disturbance is constant, they approach").out.contains("limit cycle"));
}

#[test]
fn a_range_is_given_the_digits_that_keep_it_within_its_bound() {
    // The tube reaches sqrt(0.07) = 0.2645751, which four digits would take to 0.2646.
    let folder = with_certificate(&certificate_for(&format!("{DECAY}[safe]\nx = [-1, 0.264599]")));
    let text = folder.check("a.json").exits(0).out;
    assert_eq!(text.matches("[-0.2646, 0.26458]").count(), 2, "{text}");
}

#[test]
fn a_time_is_printed_exactly_where_it_can_be_and_else_late() {
    for (period, text, in_json) in [("1.1", "1.1", 1.1), ("0.96", "0.96", 0.96), ("pi/2.9", "1.08331", 1.08330781159)] {
        let folder = with_certificate(&certificate_for(&edited(DECAY, "period = 1", &format!("period = '{period}'"))));
        folder.check("a.json").exits(0).prints(&format!("from t = {text} on"));
        assert_eq!(folder.check("a.json --json").json()["entry_time"], in_json);
    }
}

#[test]
fn json_ranges_keep_their_digits() {
    let verdict = Folder::with_decay().check("decay.cert.json --json").json();
    let (high, derived) =
        (number(&verdict["range"]["x"][1]), tubecert::check(certificate_for(DECAY).to_string().as_bytes()));
    assert!((0.0..1e-14).contains(&(high - derived.unwrap().proved().always[0].high())), "{high}");
    assert_eq!((&verdict["claim"], &verdict["target_time"]), (&json!("convergence"), &Value::Null));
}

#[test]
fn a_proof_that_would_take_too_long_is_refused_at_once() {
    let sum: Vec<String> = (1..=900).map(|k| format!("sin({k}*x)")).collect();
    let mut certificate = certificate_for(&edited(DECAY, "-k*x + w", &sum.join("+")));
    let steps = &mut certificate["proof"]["ellipsoid"]["cycle"]["steps"];
    *steps = vec![steps[0].clone(); 5000].into();
    with_certificate(&certificate).check("a.json").exits(1).prints("takes over 10000000000 units of work");
}

#[cfg(feature = "full")]
mod searched {
    use super::*;

    fn certified(problem: &str, options: &str) -> (Folder, Value) {
        let folder = Folder::new();
        let command = format!("certify a.toml -o a.json --json --timeout 600 {options}");
        let verdict = folder.write("a.toml", problem).tubecert(&command).exits(0).json();
        (folder, verdict)
    }

    /// Two solutions differ by `exp(-t) (20 t d, d)` if they start `(0, d)` apart, which grows sevenfold.
    #[test]
    fn gaps_in_the_states_own_units_are_bounded_though_they_grow() {
        let problem = include_str!("../faults/gaps_grow.toml");
        for rule in ["ellipsoid", "euler"] {
            let (folder, verdict) = certified(problem, &format!("--rule {rule}"));
            let (entry, factor) = (number(&verdict["entry_time"]), number(&verdict["contraction"]));
            let tube = folder.tubecert(&format!("export a.json --times {entry}")).json()[0]["ellipsoids"][0].take();
            // The ends of the tube's diameter along which `y` differs most. A zone is wider than its ball.
            let [along, square] = [0, 1].map(|i| number(&tube["shape"][i][1]));
            let share = if rule == "euler" { 1.0 } else { 2.0 };
            let in_the_tube = [along, square].map(|entry| share * entry / square.sqrt());
            for (from, [x, y]) in [(0.0, [0.0, 0.02]), (entry, in_the_tube)] {
                for laps in (0..400).map(|k| f64::from(k) / 20.0) {
                    let time = entry + laps - from;
                    for (state, gap) in [("x", x + 20.0 * time * y), ("y", y)] {
                        let bound = number(&verdict["gap"][state]) * factor.powf(laps.floor());
                        assert!(gap.abs() * (-time).exp() <= bound, "{rule}: {state} after {laps} laps");
                    }
                }
            }
        }
    }

    #[test]
    fn the_target_is_proved_from_soon_after_it_is_reached() {
        // From 1, `x` passes 0.5 at `ln 2 / rate`. The slow system waits in a funnel.
        for (rate, most) in [(0.5, 1.5), (1e-4, 5.0)] {
            let problem = format!("period = 1\ndynamics.x = '-{rate}*x'\ninitial.center.x = 1\ntarget.x = [-0.5, 0.5]");
            let (folder, verdict) = certified(&problem, "");
            let (time, reached) = (number(&verdict["target_time"]), std::f64::consts::LN_2 / rate);
            assert!((reached..most * reached).contains(&time) && time <= number(&verdict["entry_time"]), "{verdict}");
            folder.check("a.json").prints(&format!("The target holds from t = {time} on."));
        }
    }

    #[test]
    fn a_very_late_section_holds_the_solution() {
        let (folder, _) = certified(include_str!("../faults/late_export.toml"), "");
        for section in folder.tubecert("export a.json --times 1e3,1e8,1e11,1e14,1e17,1e300").json().as_array().unwrap()
        {
            let (sine, cosine) = number(&section["t"]).sin_cos();
            let holds = |tube: &Value| {
                let offset = (sine - cosine) / 2.0 - number(&tube["center"][0]);
                offset * offset <= number(&tube["shape"][0][0])
            };
            assert!(section["ellipsoids"].as_array().unwrap().iter().any(holds), "{section}");
        }
    }
}
