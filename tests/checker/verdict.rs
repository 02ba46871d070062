//! A verdict reports the derived figures, whatever the file claims.

use tubecert::certificate::{Certificate, Proof};
use tubecert::check::{Stage, derive};

use crate::support::{all_valid, assert_near, edited, judge, valid};

#[test]
fn reported_figures_are_just_outside_the_derived_ones() {
    for (name, certificate) in all_valid() {
        let verdict = judge(&edited(&certificate, &[("/claim/radius", "1e9"), ("/claim/entry_time", "1e99")])).unwrap();
        let derived = derive(verdict.system(), &verdict.certificate().proof).unwrap();
        let figures = [verdict.radius(), verdict.contraction(), verdict.entry_time()];
        for (reported, bound) in figures.into_iter().zip([derived.radius, derived.contraction, derived.entry_time]) {
            assert!((bound.high()..bound.high() * 1.002).contains(&reported), "{name}: {reported} for {bound:?}");
        }
        assert_eq!(verdict.periods(), certificate["claim"]["periods"], "{name}");
        assert!(certificate["proof"].get(verdict.rule()).is_some() && verdict.range("no such state").is_none());

        // The states, then the safe bounds, then the target bounds.
        let (states, bounds) = (verdict.states(), verdict.bounds());
        let proved = |part| bounds.iter().filter(move |bound| bound.part == part).map(|bound| Some(bound.proved));
        let always = states.iter().map(|state| verdict.range(state)).chain(proved("safe"));
        let later = states.iter().map(|state| verdict.cycle_range(state));
        let mut pairs: Vec<_> = always.zip(&derived.ranges).chain(later.zip(&derived.cycle_ranges)).collect();
        pairs.extend(proved("target").zip(&derived.cycle_ranges[derived.ranges.len()..]));
        assert_eq!(pairs.len(), 2 * derived.ranges.len() - proved("safe").count() + verdict.system().target.len());
        let objectives = [verdict.first_period_objective(), verdict.cycle_objective()];
        pairs.extend(objectives.into_iter().zip(derived.objective.iter().flatten()));
        for (reported, range) in pairs {
            let [low, high] = reported.unwrap();
            let is_tight = high - low <= 1.005 * (range.high() - range.low());
            assert!(range.lies_in(low, high) && is_tight, "{name}: {reported:?} for {range}");
        }
    }
}

#[test]
fn a_claim_made_from_the_derived_figures_is_accepted() {
    for (name, value) in all_valid() {
        let verdict = judge(&value).unwrap();
        let derived = derive(verdict.system(), &verdict.certificate().proof).unwrap();
        for slack in [0.0, 0.01] {
            let claim = derived.claim(verdict.system(), slack);
            assert!(claim.radius >= derived.radius.high() * (1.0 + slack), "{name}");
            let certificate = Certificate { claim, ..verdict.certificate().clone() };
            tubecert::check(&certificate.write()).unwrap_or_else(|rejection| panic!("{name}: {rejection}"));
        }
    }
}

#[test]
fn sections_pass_from_the_entry_through_the_funnel_to_the_cycle() {
    let verdict = judge(&valid("funnel")).unwrap();
    let Proof::Ellipsoid(tubes) = &verdict.certificate().proof else { panic!("another rule") };
    let (period, entry, funnel) =
        (verdict.system().period.middle(), tubes.entry.tubes()[0], tubes.funnel.as_ref().unwrap());
    let starts = [0, entry.periods, entry.periods + funnel.laps * funnel.tube.periods];
    let stages = [(Stage::Entry, entry), (Stage::Funnel, &funnel.tube), (Stage::Cycle, &tubes.cycle)];
    for (start, (stage, tube)) in starts.into_iter().zip(stages) {
        let [section] = &verdict.sections(&[period * f64::from(start)])[0][..] else { panic!("one tube at a time") };
        assert_eq!(section.stage, stage);
        assert_near(section.shape[0][0], tube.start.shape[0]);
    }
}
