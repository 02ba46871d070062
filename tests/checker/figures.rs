//! Section 7 of the format: inclusions, cells and the figures of a claim, against closed forms.

use tubecert::arith::Interval;
use tubecert::check::claim::outwards;
use tubecert::check::cover::Region;
use tubecert::check::extent::{Band, distance_at_end, radius};

use crate::support::{assert_ends, assert_near, compile, planar, section, still_piece};

#[test]
fn a_fill_adds_the_centres_the_shifts_and_the_shapes() {
    let inner = section([1.6, 2.0], [0.1, 0.7], [0.16, 0.0, 0.09]);
    let outer = section([1.0, 0.8], [0.1, 0.4], [4.0, 0.0, 9.0]);
    assert_near(inner.fill(&outer).high(), 0.5 + 0.1 + 0.2);
    assert!(inner.lies_in(&outer) && !outer.lies_in(&inner));
}

#[test]
fn a_band_adds_every_source_of_spread() {
    let system = planar("x*y + 3*v + 4*w + 5*b + t^2", "0");
    let band = Band::of_tape(&system, &still_piece(&system, [2.0, 3.0]), &system.dynamics).unwrap();
    let spread = f64::sqrt(9.0 * 0.04 + 12.0 * 0.01 + 4.0 * 0.09) + 3.0 * 0.05 + 0.5 + 0.1;
    let (low, high) = (6.0 - spread - 0.04, 6.0 + spread + 0.05);
    assert_ends(band.range(), low + 1.0, high + 2.25);
    assert_ends(band.mean(), low + 19.0 / 12.0, high + 19.0 / 12.0);
}

#[test]
fn the_radius_reaches_the_far_end_of_a_shifted_section() {
    let along_the_long_axis = radius(&section([5.0, 5.0], [0.3, 0.4], [0.36, 0.4799, 0.64])).high();
    assert!((1.4999..1.5002).contains(&along_the_long_axis), "{along_the_long_axis}");
    let unshifted = radius(&section([5.0, 5.0], [0.0, 0.0], [1.0, 0.0, 0.5])).high();
    assert!((1.0..1.001).contains(&unshifted), "{unshifted}");
}

#[test]
fn the_distance_to_a_goal_allows_for_the_section() {
    let section = section([4.0, 6.0], [0.06, 0.08], [0.09, 0.01, 0.16]);
    assert_ends(distance_at_end(&section, &[(0, 1.0.into()), (1, 2.0.into())]), 4.4, 5.6);
    assert_ends(distance_at_end(&section, &[(1, 5.9.into())]), 0.0, 0.1 + 0.4 + 0.08);
}

#[test]
fn a_cell_gets_the_ellipsoid_of_its_weights() {
    let ball = [("/initial", r#"{"ball":{"center":["5","7"],"radius":"3"}}"#)];
    let system = compile(&[("x", "0"), ("y", "0")], &ball).unwrap();
    let cell = Region(vec![[0.25, 0.5], [-1.0, -0.5]]).ellipsoid(&system, 0.5, &[1.5, 2.5]).unwrap();
    let middles: [f64; 2] = [1.5 * 0.75 / 4.0, 2.5 * -1.5 / 6.0];
    let level = 0.5 + 2.0 * middles[0].powi(2) - 1.5 * 0.125 + 3.0 * middles[1].powi(2) - 2.5 * 0.5;
    for (i, (center, total)) in [(5.0, 2.0), (7.0, 3.0)].into_iter().enumerate() {
        assert_near(cell.center[i].estimate(0.0), center + 3.0 * middles[i]);
        assert_near(cell.shape.get(i, i).estimate(0.0), level * 9.0 / total);
    }
    assert!(cell.shape.get(1, 0).is_zero());
    assert!(!Region(vec![[0.5, 1.0]; 4]).is_outside(&system), "it touches the ball");
    assert!(Region(vec![[0.5, 1.0]; 5]).is_outside(&system));
}

#[test]
fn printed_ranges_hold_the_derived_ones() {
    for (low, high) in [(1.234_567, 1.234_789), (-3.0, -3.0), (0.0, 0.0), (-5e-324, 1e-9), (-1e308, 1e308)] {
        for slack in [0.0, 0.01] {
            let [below, above] = outwards(Interval::new(low, high), slack);
            assert!(below <= low && high <= above, "[{below}, {above}]");
        }
    }
}
