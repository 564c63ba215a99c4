//! The opening reserves by product, held against the company's own.

use c3_projection::fixed::{Book, Prepared};
use serde::Serialize;

use crate::{Warning, dollars};

/// The share by which the company's reserve may differ without a warning.
const TOLERANCE: f64 = 0.01;

/// One product's reserves at the valuation date.
#[derive(Debug, Clone, PartialEq, Default, Serialize)]
#[expect(missing_docs, reason = "see docs/phase1.md")]
pub struct ProductReserves {
    pub product: String,
    pub rows: usize,
    pub gross: f64,
    pub ceded: f64,
    pub net: f64,
    pub company: Option<f64>,
    pub difference: Option<f64>,
}

impl ProductReserves {
    /// Those of each product that has contracts, and then of any fixed cash flows.
    pub fn of(book: &Book, portfolios: &[Prepared<'_>]) -> Vec<Self> {
        let blank = |name: &str| Self { product: name.to_owned(), ..Self::default() };
        let mut all = Vec::from_iter(book.products.iter().map(|product| blank(&product.name)));
        let mut by_contract = vec![Some(0.0); all.len()];
        for (contract, [gross, net]) in portfolios.iter().flat_map(Prepared::opening_reserves) {
            let (one, sum) = (&mut all[contract.product], &mut by_contract[contract.product]);
            (one.rows, one.gross, one.net) = (one.rows + 1, one.gross + gross, one.net + net);
            *sum = sum.zip(contract.stated_reserve).map(|(sum, each)| sum + contract.count * each);
        }
        for ((one, product), sum) in all.iter_mut().zip(&book.products).zip(by_contract) {
            (one.ceded, one.company) = (one.gross - one.net, product.statement_reserve.or(sum));
            one.difference = one.company.map(|company| one.gross - company);
        }
        all.retain(|one| one.rows > 0);
        if book.portfolios.iter().any(|portfolio| !portfolio.stated.payments.is_empty()) {
            let net = portfolios.iter().map(|portfolio| portfolio.stated_reserve).sum();
            all.push(Self { gross: net, net, ..blank("(fixed cash flows)") });
        }
        all
    }

    /// A warning, if the company's own figure is far from ours.
    pub fn doubt(&self) -> Option<Warning> {
        let company =
            self.company.filter(|company| (self.gross - company).abs() > TOLERANCE * company)?;
        let [ours, theirs] = [self.gross, company].map(dollars);
        let message = format!(
            "The reserves of `{}` are {ours}, against your own {theirs}. Phase I uses ours, so check its valuation rate, table and terms.",
            self.product
        );
        Some(Warning::new("reserves_differ", message))
    }
}
