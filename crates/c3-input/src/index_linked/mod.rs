//! `[index_linked]`: its strategies, and the file of segments.

mod segments;
mod strategies;

use std::collections::{BTreeSet, HashMap};
use std::path::PathBuf;

use c3_projection::index_linked::Segment;
use c3_projection::va::{Block, Contract};
use c3_scenarios::{ScenarioSet, Series};
use c3_statutory::{Rule, Settings};
use jiff::civil::Date;

use crate::findings::quoted;
use crate::keys::{Item, Section, Spec, keys};
use crate::table::{Form, TableFile};

pub(crate) const KEYS: Spec = keys! {
    # "Index-linked annuities", "A [RILA](index-linked.md) is a contract of the in-force file that also has one or more rows in the file of index segments.";
    "segments": TableFile::PATH_OR_KEYS, Required, "A file with a row for each index segment" => Inforce;
    "indices": Named(&strategies::INDEX), Required, "The indices that the segments track, each under the name that it has in the scenarios";
    "strategies": Named(&strategies::KEYS), Required, "The crediting strategies, by name" => Products;
    "hedge_margin": Number(Q::SHARE), Is(0.2), "The margin for hedge error: the share of each index credit that the hedging options are assumed not to pay. VM-21 requires at least 0.2, or at least 0.015 with `credible_experience`";
    "credible_experience": Flag, No, "Whether the company has credible hedging experience that supports a `hedge_margin` under 0.2";
    "margin_on_losses": Flag, Yes, "Whether `hedge_margin` is also a cost to the insurer when the index credit is negative. The default is our reading of VM-21";
    "floor_has_rate_adjustment": Flag, No, "Whether the cash surrender value floor includes the interest rate adjustment (MVA) in a segment's interim value, as it should if the bonds are reported at market value. The default is our reading of VM-21";
};

/// What has been read, before the contracts and the scenarios are known.
pub(crate) struct IndexLinked<'a> {
    item: Item<'a>,
    file: PathBuf,
    /// By contract, with the line of its first.
    segments: HashMap<String, (u64, Vec<Segment>)>,
    keeps_adjustment: bool,
}

/// VM-21 section 4.A.4.b.i.
fn read_margin(section: &Section<'_>, rules: &[Rule]) -> f64 {
    let (margin, is_credible) =
        (section.number("hedge_margin"), section.flag("credible_experience"));
    if let Some(item) = section.get("hedge_margin").filter(|_| rules.contains(&Rule::Vm21)) {
        if margin < 0.015 {
            item.fault(format!("{margin} is under VM-21's minimum of 0.015"));
        } else if margin < 0.2 && !is_credible {
            item.fault(format!("{margin} is under VM-21's minimum of 0.2; if your experience supports it, set `credible_experience = true`"));
        }
    }
    margin
}

impl<'a> IndexLinked<'a> {
    pub(crate) fn read(item: Item<'a>, rules: &[Rule], date: Option<Date>) -> Self {
        let section = item.section();
        let margin = (read_margin(&section, rules), section.flag("margin_on_losses"));
        let strategies = strategies::read(&section, margin);
        let file =
            section.get("segments").and_then(|item| TableFile::from_item(&item, &Form::default()));
        let segments =
            file.as_ref().and_then(|file| segments::read(file, &strategies, date, item.findings()));
        let message = "For index-linked contracts, VM-21 does not say how the cash value floor treats an interim value, or the hedge margin a negative credit. `floor_has_rate_adjustment` and `margin_on_losses` are our reading, and are unconfirmed.";
        if rules.contains(&Rule::Vm21) {
            item.findings().warn("unconfirmed", message);
        }
        Self {
            keeps_adjustment: section.flag("floor_has_rate_adjustment"),
            file: file.map(|file| file.path).unwrap_or_default(),
            segments: segments.unwrap_or_default(),
            item: item.clone(),
        }
    }

    /// Each contract's segments, as yet valued at their bases.
    pub(crate) fn by_contract(&self) -> HashMap<String, Vec<Segment>> {
        self.segments.iter().map(|(id, (_, segments))| (id.clone(), segments.clone())).collect()
    }

    /// Refuses a segment that no contract can hold, and whatever cannot be done with one.
    /// The segments of a contract that is `left_out` go with it.
    pub(crate) fn check(
        &self,
        top: &Section<'_>,
        block: &Block,
        settings: &Settings,
        left_out: &BTreeSet<String>,
    ) {
        let (findings, linked) =
            (top.findings(), block.contracts.iter().filter(|one| !one.index_segments().is_empty()));
        let products: HashMap<&str, usize> =
            linked.clone().map(|one| (one.id.as_str(), one.product)).collect();
        let mut rows = Vec::from_iter(self.segments.iter().map(|(id, (line, _))| (*line, id)));
        rows.sort_unstable();
        for (line, id) in rows {
            let cause = match products.get(id.as_str()).map(|&at| &block.products[at]) {
                None if left_out.contains(id) => continue,
                None => "the in-force file has no such contract",
                Some(product) if product.is_payout() => "an immediate annuity can have no segments",
                Some(product)
                    if product.rebalance_every.is_some() || !product.target_weights.is_empty() =>
                {
                    "a contract with segments cannot have `rebalance_every` or `target_weights`; give it a product without them"
                }
                Some(_) => continue,
            };
            findings.fault(
                &self.file,
                Some(line),
                Some("contract_id"),
                format!("{}: {cause}", quoted(id)),
            );
        }
        if top.has("year_end") || settings.standard_scenarios.iter().any(Option::is_some) {
            self.item.fault("cannot be used with `year_end`, or with the standard scenarios of AG 43 and C-3 Phase II");
        }
        let hedged = settings.future_hedging().map_or(&[][..], |(program, _)| &program.products);
        if let Some((one, item)) =
            linked.clone().find(|one| hedged.contains(&one.product)).zip(top.get("hedging"))
        {
            let name = quoted(&block.products[one.product].name);
            item.fault(format!("covers {name}, whose index credits have their own options; name the other `products`"));
        }
        let doubt = |code, is_doubted: &dyn Fn(&Contract) -> bool, what: &str| {
            let mut doubted = block.contracts.iter().filter(|one| is_doubted(one));
            if let Some(first) = doubted.next() {
                findings.warn(
                    code,
                    format!(
                        "{} contract(s), from {}, {what}.",
                        1 + doubted.count(),
                        quoted(&first.id)
                    ),
                );
            }
        };
        let is_bare = |one: &Contract| {
            let product = &block.products[one.product];
            let has_none = product.death_benefit.is_none() && product.living_benefit.is_none();
            has_none && !one.index_segments().is_empty() && settings.asks(Rule::Vm21)
        };
        doubt(
            "scope",
            &is_bare,
            "are index-linked with no death or living benefit. Section 2.A.3 may put them outside VM-21; they are valued here unless you leave them out",
        );
        let is_early = |one: &Contract| {
            let gone = |segment: &Segment| segment.strategy.months() - segment.term.months_left;
            one.index_segments().iter().any(|segment| gone(segment) > one.months_in_force as usize)
        };
        doubt("doubtful_rows", &is_early, "have a segment that started before they were issued");
        let are_linked = BTreeSet::from_iter(products.into_values());
        let lacks_any = |one: &Contract| {
            are_linked.contains(&one.product)
                && one.index_segments().iter().all(|segment| segment.base == 0.0)
        };
        doubt(
            "doubtful_rows",
            &lacks_any,
            "have no money in any index segment, though their product has segments",
        );
    }

    /// Values every segment on the opening curve.
    pub(crate) fn revalue(&self, block: &mut Block, set: &ScenarioSet) {
        let has = |series: &Series| set.column(series).is_some();
        if !block.strategies().iter().all(|strategy| strategy.series().iter().all(has)) {
            return;
        }
        let opening = set.path(0).row(0).to_vec();
        for details in block.contracts.iter_mut().filter_map(|one| one.details.as_mut()) {
            for segment in &mut details.index_segments {
                segment.revalue(set.series(), &opening, self.keeps_adjustment);
                // A reported cash value stays as it is.
                details
                    .opening_charge
                    .iter_mut()
                    .for_each(|charge| *charge += segment.value - segment.base);
            }
        }
    }
}
