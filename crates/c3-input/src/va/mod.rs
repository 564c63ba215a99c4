//! Variable annuities: what the valuation file says of them, and the contracts.

mod assumptions;
mod funds;
mod hedges;
mod hedging;
mod inforce;
mod products;
mod reinsurance;
mod riders;
mod rules;
mod standard;
mod start_ages;
mod terms;
mod year_end;

use std::path::Path;

use c3_model::{Annuities, Grouping, Reconciliation};
use c3_projection::va::{Block, Fund};
use c3_scenarios::{ScenarioSet, Series, Tenor};
use c3_statutory::{Rule, Settings};
use jiff::civil::Date;

pub(crate) use assumptions::read_moneyness_table;
pub(crate) use hedges::{index_named, read_tenor};
pub(crate) use rules::{PHASE_IN, phase_in};
pub(crate) use terms::FREQUENCY;
pub use terms::OwnColumn;

pub(crate) use year_end::YearEndKeys;

use crate::findings::{BadInput, Findings};
use crate::index_linked::{self, IndexLinked};
use crate::keys::{Section, Spec, keys, read_toml};
use crate::scenarios::check_prescribed;
use crate::{limits, month_of};
use hedges::HedgeKeys;
use inforce::{Extract, InforceFile};
use products::Catalog;

/// The keys at the top of a valuation file that are for variable annuities.
pub(crate) const KEYS: Spec = keys! {
    "inforce": inforce::KEYS, Else("required for variable annuities"), "The in-force file of the variable annuities" => Inforce;
    "funds": Named(&Either(&[funds::VARIABLE, funds::FIXED])), Else("for variable annuities, required without `fund_map` or `index_linked`"), "The separate account funds and fixed accounts that the contracts hold" => Products;
    "fund_map": crate::table::TableFile::PATH_OR_KEYS, Else("none"), "A fund mapping table, with one row for each fund that is not listed under `funds`" => Products;
    "plans": Named(&products::PLAN), Else("none"), "The base contracts, without their riders. Each contract names its plan in the in-force column `plan`" => Products;
    "death_riders": Named(&products::DEATH_RIDER), Else("none"), "The GMDBs that a contract may have" => Products;
    "living_riders": Named(&products::LIVING_RIDER), Else("none"), "The living benefit riders (GMAB, GMIB, GMWB or GLWB) that a contract may have" => Products;
    "products": Named(&products::KEYS), Else("for variable annuities, required without `plans`"), "The products, each of which is a base contract together with its riders. Each contract names its product in the in-force column `product`" => Products;
    "index_linked": index_linked::KEYS, Else("none"), "The index segments and crediting strategies of registered index-linked annuities (RILAs)" => Assumptions;
    "assumptions": assumptions::KEYS, Else("each product's own"), "The company's assumptions for variable annuities" => Assumptions;
    "earned_spread": Number(Q::YIELD), Is(0.0), "For variable annuities, the spread over the one-year Treasury yield at which the general account both earns and borrows" => Assumptions;
    "general_account": crate::assets::BACKING, Else("no assets are projected, and `earned_spread` applies"), "The general account assets that back the variable annuities, projected holding by holding" => Assumptions;
    "reinsurance": List(&reinsurance::KEYS), Else("none"), "The reinsurance treaties on the variable annuities" => Products;
    "hedges": List(&hedges::KEYS), Else("none"), "The hedges held at the valuation date" => Inforce;
    "hedging": hedging::KEYS, Else("none"), "The future hedging strategy, and the risk-neutral model that `c3 greeks` uses" => Assumptions;
    "year_end": year_end::KEYS, Else("none"), "The block's totals at December 31, for a year-end filing that is projected from an earlier in-force extract" => Inforce;
    ..: rules::KEYS;
};

/// The variable annuity part of a valuation, before its scenarios are known.
pub(crate) struct Reading<'a> {
    /// None after a fault.
    block: Option<Block>,
    groupings: Vec<Grouping>,
    is_sound: bool,
    of_all_funds: Vec<Series>,
    settings: Settings,
    hedges: Vec<HedgeKeys<'a>>,
    index_linked: Option<IndexLinked<'a>>,
    importing: Option<crate::assets::Importing>,
}

fn empty_block(date: Date, catalog: &Catalog) -> Block {
    Block {
        valuation_month: month_of(date),
        funds: catalog.funds.clone(),
        products: catalog.products.clone(),
        segments: Vec::new(),
        contracts: Vec::new(),
    }
}

impl<'a> Reading<'a> {
    pub(crate) fn start(
        top: &Section<'a>,
        rules: Vec<Rule>,
        date: Option<Date>,
        tax_rate: f64,
    ) -> Self {
        let mut catalog = Catalog::read(top);
        let mut inforce = top.need("inforce").and_then(|item| InforceFile::new(&item.section()));
        let index_linked =
            top.get("index_linked").map(|item| IndexLinked::read(item, &rules, date));
        if let Some(file) = &mut inforce {
            file.index_segments = index_linked.as_ref().map(IndexLinked::by_contract);
        }
        if let Some(file) = inforce.as_ref().filter(|_| top.has("plans")) {
            catalog.combine(top, file.combinations(&catalog, top.findings()));
        }
        let mut settings =
            rules::read_settings(top, rules, date.unwrap_or(Date::MAX), tax_rate, &catalog);
        let (backing, importing) = top
            .get("general_account")
            .and_then(|item| crate::assets::read_backing(&item.section(), date))
            .unzip();
        settings.backing = backing;
        let hedges: Vec<HedgeKeys<'_>> = top
            .list("hedges")
            .into_iter()
            .filter_map(|item| HedgeKeys::read(item, date.map(month_of)))
            .collect();
        settings.hedges = hedges.iter().map(|keys| keys.hedge.clone()).collect();
        let extract = inforce.and_then(|file| file.read(&catalog, date, top.findings()));
        let of_all_funds = Vec::from_iter(catalog.funds.iter().flat_map(Fund::series));
        let (block, groupings, left_out) = match date.zip(extract) {
            Some((date, Extract { contracts, segments, groupings, ids_left_out })) => {
                let block = Block { contracts, segments, ..empty_block(date, &catalog) };
                (Some(block), groupings, ids_left_out)
            }
            None => Default::default(),
        };
        settings.hedging = top.get("hedging").map(|item| {
            let held = block.as_ref().map_or(of_all_funds.clone(), Block::series);
            hedging::read_hedging(top, &item, &catalog, &held, &settings.hedges)
        });
        if let Some((linked, block)) = index_linked.as_ref().zip(block.as_ref()) {
            linked.check(top, block, &settings, &left_out);
        }
        Self {
            block,
            index_linked,
            importing,
            groupings,
            is_sound: top.findings().fault_count() == 0,
            of_all_funds,
            settings,
            hedges,
        }
    }

    /// Without the contracts it is not known which funds are held, so it is the series of them all.
    pub(crate) fn series(&self) -> Vec<Series> {
        [
            self.block.as_ref().map_or(self.of_all_funds.clone(), Block::series),
            self.settings.series(),
        ]
        .concat()
    }

    /// The series that are read if the scenarios have them.
    pub(crate) fn optional_series(&self) -> Vec<Series> {
        self.settings.hedging.iter().flat_map(|_| Tenor::ALL.map(Series::Yield)).collect()
    }

    /// Whether anything is valued once, for all the scenarios, on the curve of month 0.
    pub(crate) fn reads_opening_curve(&self) -> bool {
        let Settings { backing, hedges, standard_scenarios, standard_projection, .. } =
            &self.settings;
        backing.is_some()
            || !hedges.is_empty()
            || self.index_linked.is_some()
            || self.settings.hedging.is_some()
            || standard_scenarios.iter().any(Option::is_some)
            || standard_projection.is_some()
    }

    pub(crate) fn years_to_run_off(&self) -> Option<usize> {
        let block = self.block.as_ref().filter(|_| self.is_sound)?;
        block
            .last_months(12 * limits::YEARS as usize)
            .into_iter()
            .max()
            .map(|month| month.div_ceil(12))
    }

    pub(crate) fn finish(self, top: &Section<'_>, scenarios: &ScenarioSet) -> Option<Annuities> {
        let (mut block, mut settings) = (self.block?, self.settings);
        if let Some((backing, importing)) = settings.backing.as_mut().zip(self.importing) {
            let pools = importing.read(scenarios, scenarios.months(), top.findings());
            backing.assets.extend(pools.into_iter().filter_map(|held| held.asset));
        }
        self.index_linked.inspect(|linked| linked.revalue(&mut block, scenarios));
        settings.hedges =
            self.hedges.into_iter().map(|keys| keys.finish(&block.segments, scenarios)).collect();
        rules::check_settings(top, &settings, &block, scenarios.months());
        settings.hedging.iter().for_each(|program| hedging::check_hedging(top, program, &block));
        check_prescribed(scenarios, settings.filing_month.year_after(0), top.findings());
        if let Some(message) = Reconciliation::of(&block).and_then(|gaps| gaps.doubt()) {
            top.findings().warn("cash_value_gaps", message);
        }
        let groupings = Grouping::by_parts(&block).into_iter().chain(self.groupings).collect();
        Some(Annuities { block, settings, groupings })
    }
}

/// The date of a valuation file, its products and funds as a block with no contracts, and the
/// columns from which contracts take terms of their own.
pub fn read_products(file: &Path) -> Result<(Date, Block, Vec<OwnColumn>), BadInput> {
    let findings = Findings::default();
    let products = read_toml(file, crate::FileKind::Valuation.keys(), &findings, |top| {
        let (date, catalog) = (top.get("valuation_date"), Catalog::read(top));
        top.skip_the_rest();
        let (date, mut own_columns) = (date?.date()?, catalog.own_columns());
        own_columns.extend(catalog.terms.columns_of_bases());
        Some((date, empty_block(date, &catalog), own_columns))
    });
    Ok(findings.finish(products)?.0)
}
