//! The page for each kind of claim.

use serde_json::Value;

use crate::drawing::{CYCLE_TUBE, extents};
use crate::support::Folder;
use crate::written::{dose, ramp, tolerance};

fn reported(certificate: &Value) -> (Folder, String) {
    let folder = Folder::new();
    folder.write("a.json", certificate.to_string()).tubecert("report a.json -o a.html --svg .").exits(0);
    let page = folder.read("a.html");
    (folder, page)
}

#[test]
fn the_banner_says_when_convergence_is_not_claimed() {
    for (certificate, converges) in [(tolerance(), false), (ramp(), false), (dose(), true)] {
        let (_, page) = reported(&certificate);
        let banner = page.split_once("<header").unwrap().1.split_once("</header>").unwrap().0;
        assert_eq!(banner.contains("Convergence is not claimed"), !converges, "{banner}");
        assert_eq!(page.contains("draw together"), converges);
    }
}

#[test]
fn a_horizon_is_drawn_to_its_end_and_has_no_entry() {
    let (folder, page) = reported(&ramp());
    assert!(page.contains("<td>target, at t = 2</td>") && page.contains("Nothing later is claimed."));
    assert!(!page.contains("entry") && !page.contains("for ever"), "{page}");
    assert_eq!(extents(&folder.read("overview.svg"), CYCLE_TUBE).len(), 1);
}

#[test]
fn jumps_are_listed_with_the_equations() {
    let (_, page) = reported(&dose());
    assert!(page.contains("At t = 0 of each period") && page.contains("<td>x</td><td>←</td><td>x + 1</td>"));
}
