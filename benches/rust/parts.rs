//! The generator, each kernel, the readers and the aggregation, one at a time.

use std::path::{Path, PathBuf};

use c3_aggregate::{Level, Ranking, Worse};
use c3_input::{Import, Needs, read_valuation};
use c3_model::Valuation;
use c3_projection::va::{CashFlows, Contract, Pools, Totaling, Weights};
use c3_projection::{Engine, Simd};
use criterion::{Criterion, Throughput};

struct Undiscounted(Pools);

impl Totaling for Undiscounted {
    fn pools(&self) -> &Pools {
        &self.0
    }

    fn discounts(&self, path: &c3_scenarios::Path<'_>) -> Vec<f64> {
        vec![1.0; path.nrows()]
    }
}

/// Weights of 0 up to this month, which cost what any others do.
struct Weightless(usize);

impl Weights for Weightless {
    fn class(&self, _: &Contract) -> usize {
        0
    }

    fn of(&self, _: usize, _: &c3_scenarios::Path<'_>) -> Vec<CashFlows> {
        vec![CashFlows::none(self.0)]
    }
}

fn repository(path: &str) -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join("..").join(path)
}

fn read(folder: &str) -> Valuation {
    read_valuation(&repository(folder).join("valuation.toml")).expect("the examples are sound").0
}

fn measure<T>(
    criterion: &mut Criterion,
    name: &str,
    throughput: Throughput,
    mut work: impl FnMut() -> T,
) {
    let (group, name) = name.split_once('/').expect("a group and a name");
    criterion
        .benchmark_group(group)
        .sample_size(10)
        .throughput(throughput)
        .bench_function(name, |bencher| bencher.iter(&mut work));
}

fn elements(count: usize) -> Throughput {
    Throughput::Elements(count as u64)
}

/// Each of an example's products on each instruction set, and the pass that allocates.
fn annuities(criterion: &mut Criterion, example: &str, label: &str) {
    let inputs = read(example);
    let (all, scenarios) = (inputs.annuities.expect("variable annuities").block, inputs.scenarios);
    let set =
        scenarios.select(&Vec::from_iter((0..scenarios.count()).cycle().take(128))).in_memory();
    let steps = |contracts: &[Contract]| {
        elements(128 * contracts.iter().map(|one| all.last_month(one, set.months())).sum::<usize>())
    };
    for (at, product) in all.products.iter().enumerate() {
        let own = all.contracts.iter().filter(|one| one.product == at).cycle().take(256);
        let block = all.with_contracts(own.cloned().collect());
        let pooled = Undiscounted(Pools::new(&block, |_| ()));
        for (simd, engine) in
            Simd::ALL.iter().filter_map(|&simd| Some((simd, Engine::new(simd).ok()?)))
        {
            measure(
                criterion,
                &format!("{label}/{}/{simd}", product.name),
                steps(&block.contracts),
                || block.project(&set, engine, &pooled, |_| ()),
            );
        }
    }
    let (some, weights) =
        (&all.contracts[..all.contracts.len().min(256)], Weightless(set.months()));
    measure(criterion, &format!("{label}/allocation"), steps(some), || {
        all.tail_contributions(some, &set, Engine::default(), &weights)
    });
}

fn phase1(criterion: &mut Criterion) {
    let inputs = read("configs/phase1");
    let (book, set) = (
        inputs.phase1.expect("Phase I").book,
        inputs.scenarios.select(&Vec::from_iter(0..64)).in_memory(),
    );
    for portfolio in &book.portfolios {
        let prepared = book.prepare(portfolio, &set);
        measure(
            criterion,
            &format!("phase1/{}", portfolio.name),
            elements(64 * prepared.steps()),
            || prepared.project(&set, Engine::default()),
        );
    }
}

fn readers(criterion: &mut Criterion) {
    let bytes = |path: &Path| Throughput::Bytes(path.metadata().expect("the file is there").len());
    let inforce = bytes(&repository("configs/year-end-2025/inforce.csv"));
    measure(criterion, "read/inforce", inforce, || read("configs/year-end-2025"));
    let import = Import {
        paths: vec![repository("crates/c3/tests/independent/scenarios.csv")],
        ..Import::default()
    };
    measure(criterion, "read/scenarios", bytes(&import.paths[0]), || {
        import.read(&Needs::default())
    });
}

fn main() {
    let criterion = &mut Criterion::default().configure_from_args();
    let set = c3_benches::academy_set(100);
    measure(criterion, "generate/academy", elements(100 * 360), || set.in_memory());
    annuities(criterion, "configs/year-end-2025", "plain");
    annuities(criterion, "crates/c3/tests/independent-features", "features");
    phase1(criterion);
    readers(criterion);
    let amounts =
        || (1..=10_000_u32).map(|number| (number, f64::from(number.wrapping_mul(2_654_435_761))));
    measure(criterion, "aggregate/cte", elements(10_000), || {
        Ranking::new(amounts(), Worse::Larger).map(|ranking| ranking.cte(Level::whole(70)))
    });
    criterion.final_summary();
}
