//! The guarantees' fair value at the valuation date, and its Greeks, from every contract.

use c3_projection::Engine;
use c3_projection::hedging::{Bump, Mean, Valuer};
use c3_projection::va::Block;
use c3_scenarios::{Curve, Series, Tenor};
use serde::Serialize;

use super::program::{HedgingProgram, claims};
use crate::reinsurance::Ceded;

/// A mean over risk-neutral paths.
#[derive(Debug, Clone, Copy, PartialEq, Default, Serialize)]
#[expect(missing_docs, reason = "the names say it")]
pub struct Sampled {
    pub value: f64,
    pub standard_error: f64,
}

impl From<&Mean> for Sampled {
    fn from(mean: &Mean) -> Self {
        Self { value: mean.value + 0.0, standard_error: mean.standard_error() }
    }
}

/// One of the measures of [`Greeks`].
#[derive(Debug, Clone, PartialEq)]
#[expect(missing_docs, reason = "see docs/hedging.md")]
pub enum GreekName {
    FairValue,
    Claims,
    Fees,
    /// Of one index or key rate, or of them all.
    Delta(Option<Series>),
    Rho(Option<Tenor>),
    Vega,
}

impl GreekName {
    /// Its name in files.
    pub fn key(&self) -> String {
        match self {
            Self::FairValue => "fair_value".into(),
            Self::Claims => "pv_claims".into(),
            Self::Fees => "pv_fees".into(),
            Self::Delta(index) => {
                index.iter().fold("delta".into(), |key, index| format!("{key}_{index}"))
            }
            Self::Rho(tenor) => {
                tenor.iter().fold("rho".into(), |key, tenor| format!("{key}_{}", tenor.label()))
            }
            Self::Vega => "vega".into(),
        }
    }
}

/// The measures of some contracts, in the order of [`BlockGreeks::names`].
pub type Greeks = Vec<Sampled>;

/// A block's, before reinsurance. Each Greek is a slope, for a change of 1.
#[derive(Debug, Clone)]
#[expect(missing_docs, reason = "the names say it")]
pub struct BlockGreeks {
    pub names: Vec<GreekName>,
    pub total: Greeks,
    pub by_product: Vec<Greeks>,
    /// Empty unless they are asked for.
    pub by_contract: Vec<Greeks>,
}

impl HedgingProgram {
    /// On this many paths from the opening curve.
    pub fn greeks(
        &self,
        block: &Block,
        curve: Curve,
        [horizon, paths]: [usize; 2],
        by_contract: bool,
        engine: Engine<'_>,
    ) -> BlockGreeks {
        let [targets, claims] = [self.target(&Ceded::default()), claims(&Ceded::default())]
            .map(|one| vec![one; block.products.len()]);
        let indices = &self.model.indices;
        let bumps = [Bump::Instead(&claims), Bump::Volatility].into_iter();
        let alone =
            |at: usize| Vec::from_iter((0..indices.len()).map(|other| f64::from(other == at)));
        let moves = Vec::from_iter((0..indices.len()).map(alone));
        let bumps = bumps.chain(moves.iter().map(|one| Bump::Indices(one)));
        let bumps = Vec::from_iter(bumps.chain(Tenor::ALL.map(|tenor| Bump::Rate(Some(tenor)))));
        let measures = |draw: &[f64]| {
            let (deltas, rhos) = draw[3..].split_at(indices.len());
            let values = [draw[0], draw[1], draw[1] - draw[0], deltas.iter().sum()];
            [&values[..], deltas, &[rhos.iter().sum()], rhos, &[draw[2]]].concat()
        };
        let names =
            [GreekName::FairValue, GreekName::Claims, GreekName::Fees, GreekName::Delta(None)]
                .into_iter()
                .chain(indices.iter().map(|(index, _)| GreekName::Delta(Some(index.clone()))))
                .chain([None].into_iter().chain(Tenor::ALL.map(Some)).map(GreekName::Rho))
                .chain([GreekName::Vega]);
        let valuer =
            Valuer { model: &self.model, history: None, curve, horizon, paths, by_contract };
        let measured = valuer.measure(block, &targets, &bumps, measures, engine);
        let greeks = |means: &Vec<Mean>| means.iter().map(Sampled::from).collect();
        BlockGreeks {
            names: names.collect(),
            total: greeks(&measured.total),
            by_product: measured.by_product.iter().map(greeks).collect(),
            by_contract: measured.by_contract.iter().map(greeks).collect(),
        }
    }
}
