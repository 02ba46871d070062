//! Synthesis of the shipped problems at full size, with any proofs that their bounds need.

use std::time::Duration;

use criterion::{Criterion, SamplingMode, criterion_group, criterion_main};
use tubecert::{Options, Problem};

fn synthesis(criterion: &mut Criterion) {
    let mut options = Options::default();
    options.timeout = Duration::from_secs(600);
    let mut group = criterion.benchmark_group("synthesis");
    group.sample_size(10).sampling_mode(SamplingMode::Flat).warm_up_time(Duration::from_millis(100));
    for name in ["bioreactor", "bioreactor_capped", "bioreactor_mean_feed", "boost_converter", "heating_schedule"] {
        let path = format!("{}/examples/synthesize/{name}.toml", env!("CARGO_MANIFEST_DIR"));
        let problem = Problem::load(path).expect("the example loads");
        let run = || tubecert::synthesize(&problem, &options).expect("the example has a pattern");
        group.bench_function(name, |bencher| bencher.iter(run));
    }
    group.finish();
}

criterion_group!(benches, synthesis);
criterion_main!(benches);
