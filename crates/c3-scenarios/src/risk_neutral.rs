//! The market as a hedger models it: lognormal indices that earn the forward rates of a curve.

use libm::exp;
use ndarray::Array2;
use serde::Serialize;

use crate::airg::{FUNDS, Parameters};
use crate::correlation::Cholesky;
use crate::forwards::Forwards;
use crate::seeded::Seeded;
use crate::{Series, Tenor};

/// The yearly volatility of the Academy's `money`, `intgov`, `ltcorp` and `fixed`, rounded from its own scenarios.
const BOND_VOLATILITIES: [f64; 4] = [0.004, 0.04, 0.065, 0.045];

/// One of the Academy's indices as a mix of the first seven, each at its usual volatility.
fn academy_mix(index: &Series) -> Option<[f64; 7]> {
    let at = FUNDS.iter().position(|name| Series::named(name) == *index)?;
    let ([_, intgov, ltcorp, _], us) = (BOND_VOLATILITIES, 0.15);
    let blend = |stock: f64| {
        let bonds = 1.0 - stock;
        [stock * us, 0.0, 0.0, 0.0, 0.0, bonds * 0.65 * intgov, bonds * 0.35 * ltcorp]
    };
    Some(match FUNDS[at] {
        "fixed" => blend(0.0),
        "balanced" => blend(0.6),
        _ => std::array::from_fn(|other| f64::from(other == at)),
    })
}

/// The correlation of two indices' returns in the Academy's generator, if it has both.
pub fn academy_correlation(a: &Series, b: &Series) -> Option<f64> {
    /// The rows of the seven return shocks among its eleven.
    const ROWS: [usize; 7] = [1, 3, 5, 7, 8, 9, 10];
    let (a, b, all) = (academy_mix(a)?, academy_mix(b)?, Parameters::default().fund_correlations);
    let covariance = |a: &[f64; 7], b: &[f64; 7]| -> f64 {
        let pairs = (0..7).flat_map(|i| (0..7).map(move |j| (i, j)));
        pairs.map(|(i, j)| a[i] * b[j] * all[ROWS[i.max(j)]][ROWS[i.min(j)]]).sum()
    };
    Some(covariance(&a, &b) / (covariance(&a, &a) * covariance(&b, &b)).sqrt())
}

/// The volatility of one of the Academy's bond or balanced indices, given that of `us` if it is known.
pub fn academy_volatility(index: &Series, us: Option<f64>) -> Option<f64> {
    let at = FUNDS[4..].iter().position(|name| Series::named(name) == *index)?;
    let balanced = || {
        let (stock, bonds) = (0.6 * us?, 0.4 * BOND_VOLATILITIES[3]);
        let correlation = academy_correlation(&Series::named("us"), &Series::named("fixed"))?;
        Some((stock * stock + bonds * bonds + 2.0 * correlation * stock * bonds).sqrt())
    };
    BOND_VOLATILITIES.get(at).copied().or_else(balanced)
}

/// Indices with their volatilities and correlations.
#[derive(Debug, Clone, PartialEq, Default, Serialize)]
pub struct RiskNeutral {
    /// Each index and its yearly volatility.
    pub indices: Vec<(Series, f64)>,
    /// The lower triangle.
    pub correlations: Vec<Vec<f64>>,
    /// The yields that contracts read.
    pub yields: Vec<Tenor>,
    /// The seed.
    pub seed: u32,
}

/// What a stream of paths is for. None shares a number with another, or with a set of scenarios.
#[derive(Debug, Clone, Copy)]
#[expect(missing_docs, reason = "the names say it")]
pub enum Purpose {
    Fitting = 100,
    Valuing,
    Spreading,
}

impl RiskNeutral {
    /// The columns of every path: the indices, and then the yields.
    pub fn series(&self) -> Vec<Series> {
        let yields = self.yields.iter().map(|&tenor| Series::Yield(tenor));
        self.indices.iter().map(|(index, _)| index.clone()).chain(yields).collect()
    }

    fn factored(&self) -> Option<Cholesky> {
        // An index may be a blend of others, which leaves it nothing of its own but this.
        let eased = |(at, row): (usize, &Vec<f64>)| {
            row[..at].iter().map(|correlation| correlation * (1.0 - 1e-9)).chain([1.0]).collect()
        };
        Cholesky::new(&self.correlations.iter().enumerate().map(eased).collect::<Vec<_>>())
    }

    /// Whether any returns can have its correlations. Nothing else may be asked of it otherwise.
    pub fn is_possible(&self) -> bool {
        self.factored().is_some()
    }

    /// Standard normal numbers that are independent of every path's.
    pub fn normals(&self, number: u32) -> impl FnMut() -> f64 + use<> {
        let mut random = Seeded::new(self.seed.into(), number, Purpose::Spreading as u32);
        move || random.normal()
    }

    /// One path's correlated standard normal shocks, by month from 0 and index.
    pub fn shocks(&self, purpose: Purpose, number: u32, months: usize) -> Array2<f64> {
        let factored = self.factored().expect("correlations are checked on loading");
        let mut random = Seeded::new(self.seed.into(), number, purpose as u32);
        let mut shocks = vec![0.0; (months + 1) * self.indices.len()];
        for row in shocks.chunks_mut(self.indices.len().max(1)) {
            row.fill_with(|| random.normal());
            factored.correlate(row);
        }
        Array2::from_shape_vec((months + 1, self.indices.len()), shocks)
            .expect("the shape is theirs")
    }

    /// A path of these forward rates, whose returns are still to be [filled](Self::fill).
    pub fn blank(&self, forwards: &Forwards, months: usize) -> Array2<f64> {
        let count = self.indices.len();
        Array2::from_shape_fn((months + 1, count + self.yields.len()), |(month, at)| {
            at.checked_sub(count).map_or(0.0, |at| forwards.par_yield(month, self.yields[at]))
        })
    }

    /// Sets the returns after month `from`, given each month's and index's shock. Every volatility is raised by `more`.
    pub fn fill(
        &self,
        path: &mut Array2<f64>,
        (forwards, from): (&Forwards, usize),
        more: f64,
        shock: impl Fn(usize, usize) -> f64,
    ) {
        for (at, (_, volatility)) in self.indices.iter().enumerate() {
            let monthly = (volatility + more) / 12_f64.sqrt();
            for month in from + 1..path.nrows() {
                let drift = forwards.growth(month - 1, month) - monthly * monthly / 2.0;
                path[[month, at]] = exp(drift + monthly * shock(month, at)) - 1.0;
            }
        }
    }
}
