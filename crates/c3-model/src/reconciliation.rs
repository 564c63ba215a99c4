//! The cash values that the company reports, held against those that the products' terms give.

use c3_projection::va::{Block, Contract};
use c3_statutory::dollars;
use serde::Serialize;

/// A gap under a dollar for each contract is rounding.
const ROUNDING: f64 = 1.0;
const LISTED: usize = 10;

/// One in-force row's two cash values.
#[derive(Debug, Clone, PartialEq, Serialize)]
#[expect(missing_docs, reason = "see docs/input-tables.md")]
pub struct Gap {
    pub contract_id: String,
    pub reported: f64,
    pub by_terms: f64,
}

/// The same for all the rows that report one, before reinsurance.
#[derive(Debug, Clone, PartialEq, Serialize)]
#[expect(missing_docs, reason = "see docs/input-tables.md")]
pub struct Reconciliation {
    pub rows: usize,
    pub reported: f64,
    pub by_terms: f64,
    pub rows_apart: usize,
    pub largest_gaps: Vec<Gap>,
}

impl Reconciliation {
    /// None if no contract reports a cash value.
    pub fn of(block: &Block) -> Option<Self> {
        let both = |one: &Contract| [block.cash_value(one), block.cash_value_by_terms(one)];
        let rows = block.contracts.iter().filter(|one| one.details().opening_charge.is_some());
        let mut rows = Vec::from_iter(rows.map(|one| (one, both(one))));
        let [reported, by_terms] =
            [0, 1].map(|at| rows.iter().map(|(one, both)| one.count * both[at]).sum());
        let (count, gap) =
            (rows.len(), |[reported, by_terms]: [f64; 2]| (reported - by_terms).abs());
        rows.retain(|&(_, both)| gap(both) >= ROUNDING);
        rows.sort_by(|a, b| (b.0.count * gap(b.1)).total_cmp(&(a.0.count * gap(a.1))));
        let listed = |&(one, [reported, by_terms]): &(&Contract, [f64; 2])| Gap {
            contract_id: one.id.clone(),
            reported: one.count * reported,
            by_terms: one.count * by_terms,
        };
        let largest_gaps = rows.iter().take(LISTED).map(listed).collect();
        (count > 0).then_some(Self {
            rows: count,
            reported,
            by_terms,
            rows_apart: rows.len(),
            largest_gaps,
        })
    }

    /// Gaps show that the surrender charges are not stated as the contracts have them.
    pub fn doubt(&self) -> Option<String> {
        let largest = self.largest_gaps.first()?;
        Some(format!(
            "{} of {} reported cash values are a dollar or more from what the products' terms give. In all they are {} against {}, \
             and contract {} is furthest apart. The reported ones are the floor, but later surrenders follow the terms.",
            self.rows_apart,
            self.rows,
            dollars(self.reported),
            dollars(self.by_terms),
            largest.contract_id
        ))
    }
}
