//! What the plots draw.

use serde_json::json;

use crate::drawing::{CYCLE_TUBE, ENTRY_TUBE, SAFE_BOUND, WORST_CASE, extents, labels};
use crate::page::with_furnished;
use crate::support::{DECAY, Folder, certificate_for, shipped};

#[test]
fn tubes_bounds_and_trajectories_are_drawn_to_one_scale() {
    let folder = with_furnished();
    folder.tubecert("report tank.cert.json --svg out/plots").exits(0);
    let svg = folder.read("out/plots/overview.svg");
    let (entry, cycle, safe) = (extents(&svg, ENTRY_TUBE)[0], extents(&svg, CYCLE_TUBE), extents(&svg, SAFE_BOUND));
    let unit = (safe[0].top - safe[1].top) / 0.9;
    assert!((entry.height() / unit - 2.0 * 0.07_f64.sqrt()).abs() < 0.002, "{entry:?}");
    assert!((cycle[0].height() / unit - 0.4).abs() < 0.002, "{cycle:?}");
    assert_eq!(entry.right, cycle[0].left);

    let (lap, approach): (Vec<_>, Vec<_>) =
        extents(&svg, WORST_CASE).into_iter().partition(|line| line.left == cycle[1].left);
    assert!(approach.iter().any(|line| ((line.top - safe[1].top) / unit - 0.15).abs() < 0.002), "{approach:?}");
    assert!(!lap.is_empty() && lap.iter().all(|line| cycle[1].top < line.top && line.bottom < cycle[1].bottom));
}

#[test]
fn axes_have_names_and_units_and_the_page_has_the_same_states() {
    let folder = with_furnished();
    folder.tubecert("report tank.cert.json --svg site -o site/index.html").exits(0);
    let expected = [
        ("states", &["x (K)", "double", "u", "time (h)", "safe bound", "target bound", "proved for the target"][..]),
        ("rates", &["radius", "local rate λ (1/h)", "time in the cycle (h)"]),
    ];
    for (name, wanted) in expected {
        let svg = folder.read(&format!("site/{name}.svg"));
        assert!(wanted.iter().all(|label| labels(&svg).contains(label)), "{:?}", labels(&svg));
        assert_eq!(folder.read("site/index.html").contains(&svg), name == "states");
    }
    assert!(!folder.path("site/phase.svg").exists(), "one state has no phase plane");
}

#[test]
fn the_start_and_the_cycle_are_drawn_however_late_the_entry() {
    let mut certificate = certificate_for(DECAY);
    let tubes = &mut certificate["proof"]["ellipsoid"];
    let mut wide = tubes["cycle"].clone();
    (wide["start"]["shape"], wide["steps"][0]["shape"]) = (json!([400]), json!([[390]]));
    tubes["funnel"] = json!({"laps": 999_999_999, "tube": wide});
    certificate["claim"]["entry_time"] = 2e9.into();
    certificate["claim"]["range"][0]["range"] = json!([-21, 21]);
    let folder = Folder::new();
    folder.write("a.cert.json", certificate.to_string()).tubecert("report a.cert.json --svg .").exits(0);
    let svg = folder.read("overview.svg");
    // The funnel is a hundred times wider, and the cycle tube still fills its own panel.
    let (start, cycle) = (extents(&svg, ENTRY_TUBE), extents(&svg, CYCLE_TUBE));
    assert!(matches!(cycle[..], [end, lap] if end.left == start[0].right && lap.height() > 150.0), "{cycle:?}");
    assert!(labels(&svg).contains(&"entry time") && labels(&svg).contains(&"1e8"), "{:?}", labels(&svg));
}

/// With several unknown constants, one ellipsoid around a section is far wider than the range that is proved.
#[test]
fn the_tube_is_drawn_within_the_bound_that_it_is_proved_to_keep() {
    let folder = Folder::new();
    folder.write("a.toml", include_str!("../faults/motor_report.toml"));
    folder.tubecert("certify a.toml -o a.json --timeout 600").exits(0);
    folder.tubecert("report a.json --svg .").exits(0);
    let svg = folder.read("overview.svg");
    let [low, high, ..] = extents(&svg, SAFE_BOUND)[..] else { panic!("the bounds are not drawn") };
    let ([entry, cycle], pixels) =
        ([ENTRY_TUBE, CYCLE_TUBE].map(|ink| extents(&svg, ink)[0]), (low.top - high.top) / 24.0);
    let (bottom, top) = (entry.bottom.max(cycle.bottom), entry.top.min(cycle.top));
    let proved = &folder.check("a.json --json").json()["range"]["i"];
    let drawn = [bottom, top].map(|edge| (low.top - edge) / pixels - 2.0);
    for end in [0, 1] {
        assert!((drawn[end] - proved[end].as_f64().unwrap()).abs() < 0.3, "{drawn:?} is drawn, and {proved} proved");
    }
    assert!(high.top < top && bottom < low.top);
    // The inrush is over in a thousandth of the time that is drawn.
    assert!(labels(&svg).contains(&"time, logarithmic"), "{:?}", labels(&svg));
}

#[test]
fn many_rows_go_on_in_further_files() {
    let lines = |line: fn(u32) -> String| (1..=11).map(line).collect::<String>();
    let (definitions, bounds) = (lines(|k| format!("d{k} = \"{k}*x\"\n")), lines(|k| format!("d{k} = [-9, 9]\n")));
    let certificate = certificate_for(&format!("{DECAY}[definitions]\n{definitions}[safe]\n{bounds}"));
    let folder = Folder::new();
    folder.write("a.json", certificate.to_string()).tubecert("report a.json --svg . -o a.html").exits(0);
    let sheets = ["states.svg", "states-2.svg"].map(|name| folder.read(name));
    let rows = |svg: &String| (1..=11).filter(|k| labels(svg).contains(&&*format!("d{k}"))).count();
    assert_eq!(sheets.each_ref().map(rows), [5, 6]);
    let page = folder.read("a.html");
    assert!(sheets.iter().all(|svg| page.contains(svg)));
    assert!(page.find("<td>d2</td><td>=").unwrap() < page.find("<td>d10</td><td>=").unwrap());
}

#[test]
fn a_large_system_is_drawn_by_its_bounds_and_without_lines() {
    let equations: String = (0..120).map(|k| format!("x{k} = 'w - x{k}'\n")).collect();
    let top = format!("disturbance.bounds.w = [-1, 1]\ninitial.center = {:?}\nsafe.x77 = [-9, 9]", [0; 120]);
    let folder = Folder::new();
    folder.write("a.toml", format!("{top}\n[dynamics]\n{equations}"));
    folder.tubecert("certify a.toml -o a.json --timeout 600").exits(0);
    folder.tubecert("report a.json --svg . -o a.html").exits(0);
    let (svg, page) = (folder.read("states.svg"), folder.read("a.html"));
    assert!(labels(&svg).contains(&"x77") && !labels(&svg).contains(&"nominal"), "{:?}", labels(&svg));
    assert!(
        !folder.path("states-2.svg").exists() && page.contains("Not every state") && page.contains("<td>x119</td>")
    );
}

#[test]
fn the_phase_plane_shows_the_chosen_states_and_the_cycle_close_up() {
    for certificate in ["certificates/bioreactor.cert.json", "certificates/euler/bioreactor_small_ball.cert.json"] {
        let folder = Folder::new();
        folder.write("a.json", std::fs::read(shipped(certificate)).unwrap());
        folder.tubecert("report a.json --svg . --plane P,X").exits(0);
        let svg = folder.read("phase.svg");
        let names: Vec<&str> = labels(&svg).into_iter().filter_map(|label| label.split(' ').next()).collect();
        assert!(names.contains(&"P") && names.contains(&"X") && !names.contains(&"S"), "{names:?}");
        assert!(!extents(&svg, ENTRY_TUBE).is_empty());
        assert!(extents(&svg, CYCLE_TUBE).iter().any(|piece| piece.left > 450.0 && piece.height() > 250.0));
    }
}

#[test]
fn no_line_in_the_phase_plane_crosses_the_space_that_a_jump_passes_over() {
    let problem = "period = 1\ndynamics = { x = '-x/50', y = 'x - y' }\ninitial.box = { x = [0, 0.01], y = 0 }\n\
                   jump = [{ at = 0.5, set.x = '1 - x' }]\nhorizon = 3";
    let folder = Folder::new();
    folder.write("a.toml", problem).tubecert("certify a.toml -o a.json --timeout 600").exits(0);
    folder.tubecert("report a.json --svg .").exits(0);
    let lines = extents(&folder.read("phase.svg"), WORST_CASE);
    assert!(lines.len() >= 4 && lines.iter().all(|line| line.right - line.left < 50.0), "{lines:?}");
}
