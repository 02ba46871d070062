//! What the plots draw.

use serde_json::json;

use crate::drawing::{CYCLE_TUBE, ENTRY_TUBE, SAFE_BOUND, WORST_CASE, extents, labels};
use crate::page::with_furnished;
use crate::support::{DECAY, Folder, certificate_for};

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
fn axes_have_names_and_units_and_the_page_has_the_same_plots() {
    let folder = with_furnished();
    folder.tubecert("report tank.cert.json --svg site -o site/index.html").exits(0);
    let expected = [
        ("states", &["x (K)", "double", "u", "time (h)", "safe bound", "target bound", "proved range"][..]),
        ("rates", &["radius", "local rate λ (1/h)", "time in the lap (h)"]),
    ];
    for (name, wanted) in expected {
        let svg = folder.read(&format!("site/{name}.svg"));
        assert!(wanted.iter().all(|label| labels(&svg).contains(label)), "{:?}", labels(&svg));
        assert!(folder.read("site/index.html").contains(&svg));
    }
    assert!(!folder.path("site/phase.svg").exists(), "one state has no phase plane");
}

#[test]
fn the_cycle_is_drawn_however_late_the_entry() {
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
    assert!(labels(&svg).contains(&"funnel") && svg.contains("The first 2 periods"));
    // The funnel is a hundred times wider, and the cycle tube still fills its own panel.
    assert!(matches!(extents(&svg, CYCLE_TUBE)[..], [lap] if lap.height() > 150.0));
}
