//! The kernels, the sieve, the walk, the labels, the series and the Parquet encoding, each on one thread.

use criterion::{Criterion, SamplingMode, Throughput, criterion_group, criterion_main};
use std::time::Duration;

fn parts(criterion: &mut Criterion) {
    rayon::ThreadPoolBuilder::new().num_threads(1).use_current_thread().build_global().unwrap();
    for part in quasiorder::__private::parts::all().unwrap() {
        let mut group = criterion.benchmark_group(part.group);
        group.throughput(Throughput::Elements(part.elements)).sampling_mode(SamplingMode::Flat).sample_size(10);
        group.warm_up_time(Duration::from_millis(500)).measurement_time(Duration::from_secs(2));
        group.bench_function(&part.name, |bencher| bencher.iter(|| (part.run)().unwrap()));
    }
}

criterion_group!(benches, parts);
criterion_main!(benches);
