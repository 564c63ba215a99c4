//! `[year_end]`: the totals to which an early run's block is moved.

use c3_projection::CalendarMonth;
use c3_projection::va::Block;
use c3_statutory::{Settings, YearEnd, YearEndTotals, dollars};
use jiff::civil::Date;

use crate::keys::{Item, Section, Spec, keys};
use crate::month_of;

pub(super) const KEYS: Spec = keys! {
    # "Year-end totals", "The in-force block is [scaled to these December 31 totals](filed-figures.md#filing-december-from-an-earlier-run) before it is projected.";
    "cash_value": Number(Q::between(0.01, 1e15)), Required, "The total cash surrender value at the year end, after coinsurance";
    "contracts death_guarantee living_guarantee": Number(Q::AMOUNT), Else("none"), "The year-end number of contracts, total GMDB guaranteed amount, or total living benefit guaranteed amount, before coinsurance";
};

/// A change in cash value that is smaller than this hardly depends on its cause.
const SMALL_CHANGE: f64 = 0.02;

pub(crate) struct YearEndKeys<'a> {
    item: Item<'a>,
    totals: YearEndTotals,
}

impl<'a> YearEndKeys<'a> {
    pub(crate) fn read(top: &Section<'a>, date: Option<Date>) -> Option<Self> {
        let item = top.get("year_end")?;
        let months_early = |date: Date| CalendarMonth::new(date.year(), 12).since(month_of(date));
        if date.is_some_and(|date| !(1..=3).contains(&months_early(date))) {
            item.fault(
                "is only for a valuation date one to three months before the end of the year",
            );
        }
        let keys = item.section();
        let totals = YearEndTotals {
            cash_value: keys.number("cash_value"),
            others: ["contracts", "death_guarantee", "living_guarantee"]
                .map(|key| keys.optional(key)),
        };
        Some(Self { item, totals })
    }

    /// Moves the block. A slip of units would move it a long way, and must not pass.
    pub(crate) fn apply(&self, block: &mut Block, settings: &mut Settings) {
        let moved = YearEnd::move_block(block, &self.totals, settings);
        let compared = format!(
            "`cash_value` is {}, and the block's own, after coinsurance, is {}",
            dollars(self.totals.cash_value),
            dollars(moved.cash_value_before)
        );
        let multiples = [
            ("the number of contracts", moved.count_multiple),
            ("each death guarantee", moved.death_guarantee_multiple),
            ("each living guarantee", moved.living_guarantee_multiple),
            ("each separate account", moved.account_multiple),
        ];
        let outside = |range: std::ops::RangeInclusive<f64>| {
            multiples.into_iter().find(|(_, multiple)| !range.contains(multiple))
        };
        if let Some((what, multiple)) = outside(0.5..=2.0) {
            let how = if multiple.is_finite() {
                format!("{what} would be multiplied by {multiple:.3}")
            } else {
                format!("no multiple of {what} gives that")
            };
            self.item
                .fault(format!("{compared}; {how}: too far apart to move one run to the other"));
        } else if let Some((what, multiple)) = outside(0.75..=1.25) {
            self.item.warn(
                "unusual_value",
                format!("{compared}; {what} is multiplied by {multiple:.3}"),
            );
        }
        if self.totals.others == [None; 3] && (moved.account_multiple - 1.0).abs() > SMALL_CHANGE {
            let message = format!(
                "the whole change in cash value is taken for a market move of {:+.1}%; if exits or new business are part of it, state `contracts` or a guarantee too",
                100.0 * (moved.account_multiple - 1.0)
            );
            self.item.warn("year_end", message);
        }
        if !settings.hedges.is_empty() {
            self.item.warn("year_end", "hedges are not moved with the accounts, so state their strikes and values as they are at the year end");
        }
        settings.year_end = Some(moved);
    }
}
