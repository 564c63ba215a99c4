//! A few contracts that stand for a block.

use crate::va::{Block, Contract};

/// The fewest that stand for a model segment.
const LEAST: usize = 8;

fn guarantee(contract: &Contract) -> f64 {
    contract.living.amount().max(contract.death.amount())
}

/// Any contract may be drawn, even one that has nothing yet.
fn size(contract: &Contract) -> f64 {
    contract.count * (contract.account() + guarantee(contract) + 1.0)
}

/// Adds so many of a contract's holdings and guarantees to totals of them.
fn add_traits(totals: &mut [f64], contract: &Contract, count: f64) {
    totals[0] += count * contract.living.amount();
    totals[1] += count * contract.death.amount();
    contract.holdings.iter().for_each(|held| totals[2 + held.fund] += count * held.value);
}

/// About so many of the contracts that are `wanted`, with their counts raised to stand for the rest.
///
/// They are drawn at even steps of size through an order of product, age and in-the-moneyness. Each step offers
/// so many `choices`, of which the one is taken that keeps the sample's funds and guarantees nearest to the block's.
pub fn sample(
    block: &Block,
    wanted: impl Fn(&Contract) -> bool,
    count: usize,
    choices: usize,
) -> Block {
    let mut all =
        Vec::from_iter(block.contracts.iter().filter(|one| wanted(one) && one.count > 0.0));
    all.sort_by_cached_key(|one| {
        let moneyness = guarantee(one) / (one.account() + guarantee(one) + 1.0);
        (one.cell(), one.age(1) / 5, moneyness.to_bits(), &one.id)
    });
    let total = |contracts: &[&Contract]| contracts.iter().map(|one| size(one)).sum::<f64>();
    let (whole, mut drawn) = (total(&all), Vec::new());
    for segment in all.chunk_by(|a, b| a.segment == b.segment) {
        let mut lacking = vec![0.0; block.funds.len() + 2];
        let share = if all.len() > count { total(segment) / whole } else { 1.0 };
        let (mut rest, mut places) =
            (segment.to_vec(), LEAST.max((share * count as f64).round() as usize));
        // One that is as large as a step stands for itself alone.
        let step = loop {
            let step = if rest.len() > places { total(&rest) / places.max(1) as f64 } else { 0.0 };
            let large = Vec::from_iter(rest.extract_if(.., |one| size(one) >= step).cloned());
            if large.is_empty() {
                break step;
            }
            places = places.saturating_sub(large.len());
            drawn.extend(large);
        };
        let (mut candidates, mut to_next) = (Vec::new(), step / (2 * choices) as f64);
        for one in rest {
            to_next -= size(one);
            add_traits(&mut lacking, one, one.count);
            while to_next <= 0.0 {
                candidates.push(one);
                to_next += step / choices as f64;
                if candidates.len() == choices {
                    let drawn_as = |one: &Contract| one.count * step / size(one);
                    let left = |one: &&Contract| {
                        let mut left = lacking.clone();
                        add_traits(&mut left, one, -drawn_as(one));
                        left.iter().map(|amount| amount * amount).sum::<f64>()
                    };
                    let best = candidates
                        .drain(..)
                        .min_by(|a, b| left(a).total_cmp(&left(b)))
                        .unwrap_or(one);
                    add_traits(&mut lacking, best, -drawn_as(best));
                    drawn.push(Contract { count: drawn_as(best), ..best.clone() });
                }
            }
        }
    }
    block.with_contracts(drawn)
}
