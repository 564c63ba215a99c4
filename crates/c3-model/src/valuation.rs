//! A valuation and its parts.

use c3_projection::Stress;
use c3_projection::assets::{Asset, KindTotals};
use c3_projection::fixed::Book;
use c3_projection::va::Block;
use c3_scenarios::ScenarioSet;
use c3_statutory::phase1::{Lr027, ProductReserves, Scoring};
use c3_statutory::{Settings, Warning};
use jiff::civil::Date;

use crate::{ExtractTotals, Grouping, Opening};

/// A valuation whose inputs have all been read and checked.
#[derive(Debug, Clone)]
pub struct Valuation {
    /// The user's name for it.
    pub name: Option<String>,
    /// The valuation date.
    pub date: Date,
    /// The length of the projection.
    pub horizon_years: usize,
    /// The variable annuities, if any of their rule sets is asked for.
    pub annuities: Option<Annuities>,
    /// The fixed liabilities and their assets, if Phase I is asked for.
    pub phase1: Option<Phase1>,
    /// The scenarios.
    pub scenarios: ScenarioSet,
    /// The yields that they start from.
    pub opening: Opening,
    /// What each account holds at the valuation date.
    pub holdings: Vec<AccountHoldings>,
    /// The sensitivity tests.
    pub sensitivities: Vec<Stress>,
    /// The in-force files' totals, where the block has since been moved to the year end.
    pub totals_as_read: Option<ExtractTotals>,
    /// Doubts about the inputs.
    pub warnings: Vec<Warning>,
}

/// The variable annuity part of a valuation.
#[derive(Debug, Clone)]
pub struct Annuities {
    /// The contracts, products and funds.
    pub block: Block,
    /// The rule sets and their parameters.
    pub settings: Settings,
    /// The groups that results are wanted by, besides the products.
    pub groupings: Vec<Grouping>,
}

/// The Phase I part of a valuation.
#[derive(Debug, Clone)]
#[expect(missing_docs, reason = "the names say it")]
pub struct Phase1 {
    pub book: Book,
    pub scoring: Scoring,
    pub page: Lr027,
    pub reserves: Vec<ProductReserves>,
}

/// One kind of holding in a Phase I portfolio, or in the variable annuities' general account.
#[derive(Debug, Clone, serde::Serialize)]
#[expect(missing_docs, reason = "the names say it")]
pub struct AccountHoldings {
    pub account: String,
    #[serde(flatten)]
    pub totals: KindTotals,
}

impl AccountHoldings {
    /// The rows of one account.
    pub fn of(account: &str, kinds: Vec<KindTotals>) -> impl Iterator<Item = Self> {
        kinds.into_iter().map(move |totals| Self { account: account.to_owned(), totals })
    }
}

impl Valuation {
    /// The assets of every account.
    pub fn assets(&self) -> impl Iterator<Item = &Asset> {
        let backing = self.annuities.iter().filter_map(|one| one.settings.backing.as_ref());
        let portfolios = self.phase1.iter().flat_map(|one| &one.book.portfolios);
        backing.flat_map(|one| &one.assets).chain(portfolios.flat_map(|one| &one.assets))
    }

    /// Leaves out the work that no filed figure depends on.
    pub fn for_figures_only(mut self) -> Self {
        self.sensitivities.clear();
        for annuities in self.annuities.iter_mut() {
            annuities.settings.for_figures_only();
            annuities.groupings.clear();
        }
        self
    }

    /// The same valuation under a sensitivity test.
    pub fn stressed(&self, stress: &Stress) -> Self {
        let mut stressed = self.clone().for_figures_only();
        if let Some(Annuities { block, settings, .. }) = &mut stressed.annuities {
            stress.apply_to_block(block);
            settings.earned_spread *= stress.reinvestment_spread;
            if let Some(backing) = &mut settings.backing {
                stress.apply_to_strategy(&mut backing.strategy);
            }
        }
        stressed.phase1.iter_mut().for_each(|phase1| stress.apply_to_book(&mut phase1.book));
        Self { scenarios: stress.scenarios(&self.scenarios), ..stressed }
    }

    /// The rows of its in-force files.
    pub fn contracts(&self) -> usize {
        let fixed = self
            .phase1
            .iter()
            .flat_map(|phase1| &phase1.book.portfolios)
            .map(|portfolio| portfolio.contracts.len());
        self.annuities.iter().map(|annuities| annuities.block.contracts.len()).chain(fixed).sum()
    }
}
