//! The parts of a proof, from one interval operation up to a whole search.

mod support;

use std::hint::black_box;
use std::time::{Duration, Instant};

use criterion::{Criterion, SamplingMode, criterion_group, criterion_main};
use support::{in_project, yardstick};
use tubecert::arith::chebyshev::{Meter, Poly, is_positive};
use tubecert::arith::{Function, Interval, Model};
use tubecert::certificate::{Argument, Proof, Tube, Versioned, limits};
use tubecert::check::adjoint::Enclosure;
use tubecert::check::adjoint::response::Response;
use tubecert::check::ellipsoid::EllipsoidRule;
use tubecert::check::euler::EulerRule;
use tubecert::check::tube::Rule;
use tubecert::check::work::Work;
use tubecert::problem::System;
use tubecert::search::adjoint::Ellipsoids;
use tubecert::{Options, Problem};

fn certificate(name: &str) -> Vec<u8> {
    std::fs::read(in_project(&format!("certificates/{name}.cert.json"))).expect("the certificate is shipped")
}

fn arithmetic(criterion: &mut Criterion) {
    let (a, b) = (Interval::new(0.3, 0.31), Interval::new(-1.7, -1.6));
    let model = Model::exact(&[1.5, 0.3, -0.1, 0.03, -0.01, 3e-3, -1e-3, 3e-4, -1e-4, 3e-5]);
    criterion
        .bench_function("interval/multiply_add", |bencher| bencher.iter(|| black_box(a) * black_box(b) + black_box(a)))
        .bench_function("interval/divide", |bencher| bencher.iter(|| black_box(a) / black_box(b)))
        .bench_function("interval/exp", |bencher| bencher.iter(|| black_box(b).exp()))
        .bench_function("model/product", |bencher| bencher.iter(|| (black_box(&model) * black_box(&model)).truncated()))
        .bench_function("model/exp", |bencher| bencher.iter(|| black_box(&model).compose(Function::Exp)));
}

fn check_first_step<R: Rule>(system: &System, rule: &R, tube: &Tube<R::Start, R::Step>) {
    let piece = rule.piece(system, &tube.start, &tube.steps[0]).expect("the step is well formed");
    rule.verify(system, &tube.start, &tube.steps[0], &piece).expect("the step holds");
}

fn steps(criterion: &mut Criterion) {
    for name in ["bioreactor", "ribosome_30", "euler/bioreactor_small_ball"] {
        let verdict = tubecert::check(&certificate(name)).expect("the certificate is valid");
        let system = verdict.system();
        criterion.bench_function(&format!("step/{name}"), |bencher| match &verdict.certificate().proof {
            Proof::Ellipsoid(tubes) => bencher.iter(|| check_first_step(system, &EllipsoidRule, &tubes.cycle)),
            Proof::Euler(proof) => {
                let rule = EulerRule::new(system.states.len(), &proof.frame, proof.bound).expect("the frame is valid");
                bencher.iter(|| check_first_step(system, &rule, &proof.tubes.cycle));
            }
        });
    }
}

/// Rule `adjoint` on 48 states: its search, and each of its checks.
fn adjoints(criterion: &mut Criterion) {
    let problem = Problem::load(in_project("examples/large/building.toml")).expect("the example loads");
    let certified = tubecert::certify(&problem, &Options::default()).expect("the example is certified");
    let (system, work) = (certified.verdict().system(), || Work::new(limits::WORK));
    let Versioned::Two(certificate) = certified.verdict().stored() else { panic!("it needs version 2") };
    let Argument::Adjoint(proof) = &certificate.proof.argument else { panic!("it is by rule adjoint") };
    let Enclosure { field, forms, .. } = Enclosure::foresee(system, proof, &work()).expect("it is valid");
    let deadline = Instant::now() + Duration::from_secs(86_400);
    let ellipsoids = Ellipsoids::find(system, deadline).expect("the system is stable");
    let mut group = criterion.benchmark_group("adjoint");
    group.sample_size(10);
    group.bench_function("find_ellipsoids", |bencher| bencher.iter(|| Ellipsoids::find(system, deadline)));
    group.bench_function("find_adjoint", |bencher| bencher.iter(|| ellipsoids.argument(system, deadline)));
    group.bench_function("check_ellipsoid", |bencher| bencher.iter(|| forms[0].check(&field, &work())));
    group.bench_function("check_adjoint", |bencher| {
        bencher.iter(|| Response::new(&field, &forms, &proof.adjoints[0], &work()))
    });
    group.finish();
}

/// The inner loops of format version 2, on polynomials that fall off as those of a tube do.
fn polynomials(criterion: &mut Criterion) {
    let exponential = |rate: f64| {
        let line = |sum: Poly, k: usize| sum.plus(rate, &Poly::line(0.0.into(), 1.0.into(), k), &Meter::default());
        (0..5).fold(Poly::ZERO, line).apply(Function::Exp, 1e-9, &Meter::default())
    };
    let (a, b) = (exponential(0.2), exponential(-0.1));
    let wave = a.plus(-2.0, &b, &Meter::default()).power(2, 1e-9, &Meter::default());
    let lower = vec![a.clone(), b.scaled(0.4, &Meter::default()), b.clone()];
    criterion
        .bench_function("chebyshev/product", |bencher| bencher.iter(|| a.times(&b, 1e-7, &Meter::default())))
        .bench_function("chebyshev/reciprocal", |bencher| bencher.iter(|| a.reciprocal(1e-7, &Meter::default())))
        .bench_function("chebyshev/range", |bencher| bencher.iter(|| wave.range_within(1e-3, &Meter::default())))
        .bench_function("chebyshev/definite", |bencher| {
            bencher.iter(|| is_positive(2, lower.clone(), &Meter::default()))
        });
    for name in ["tolerances/cuk", "tolerances/exothermic_reactor"] {
        let bytes = certificate(name);
        criterion.bench_function(&format!("check/{name}"), |bencher| {
            bencher.iter(|| tubecert::check(&bytes).expect("it is valid"))
        });
    }
}

fn whole(criterion: &mut Criterion) {
    let mut group = criterion.benchmark_group("whole");
    group.sample_size(10).sampling_mode(SamplingMode::Flat).warm_up_time(Duration::from_millis(300));
    group.bench_function("yardstick", |bencher| bencher.iter(yardstick));
    let mut euler = Options::default();
    (euler.rule, euler.step) = (tubecert::Rule::Euler, Some(1.0 / 400.0));
    for (name, options) in [("bioreactor", Options::default()), ("euler/bioreactor_small_ball", euler)] {
        let path = in_project(&format!("examples/{}.toml", name.trim_start_matches("euler/")));
        let (problem, bytes) = (Problem::load(path).expect("the example loads"), certificate(name));
        let certify = || tubecert::certify(&problem, &options).expect("the example is certified");
        group.bench_function(format!("certify/{name}"), |bencher| bencher.iter(certify));
        group.bench_function(format!("check/{name}"), |bencher| {
            bencher.iter(|| tubecert::check(&bytes).expect("it is valid"))
        });
    }
    group.finish();
}

criterion_group!(benches, arithmetic, steps, polynomials, adjoints, whole);
criterion_main!(benches);
