//! The file of segments: one row for each contract's money in one term of one strategy.

use std::collections::HashMap;
use std::sync::Arc;

use c3_projection::index_linked::{
    Design, InterimForm, Protection, Rates, Segment, Strategy, Term,
};
use jiff::civil::Date;

use super::strategies::{CREDIT, Known, PARTICIPATION, declared};
use crate::findings::{Findings, quoted, suggestion};
use crate::quantity::Quantity;
use crate::table::{Column, Row, TableFile};

struct Columns {
    base: Option<Column>,
    start_date: Option<Column>,
    start_level: Option<Column>,
    /// The cap, the participation and the trigger.
    rates: [Option<Column>; 3],
    locked_growth: Option<Column>,
    option_cost: Option<Column>,
    opening_yield: Option<Column>,
}

impl Columns {
    fn rates(&self, row: &Row<'_>, strategy: &Strategy) -> Rates {
        let ([cap, participation, trigger], usual) = (self.rates, strategy.rates);
        let own = [
            row.rate(cap, CREDIT),
            row.rate(participation, PARTICIPATION),
            row.rate(trigger, CREDIT),
        ];
        let has_trigger = strategy.design.has_trigger();
        let is_used = [!has_trigger, !has_trigger, has_trigger];
        if own
            .iter()
            .zip(is_used)
            .any(|(rate, is_used)| !is_used && rate.is_some_and(|rate| rate != 0.0 && rate != 1.0))
        {
            row.doubt("have a rate that their strategy's design lacks; it is not used");
        }
        let [cap, participation, trigger] =
            std::array::from_fn(|at| own[at].filter(|_| is_used[at]));
        let rates = Rates {
            cap: cap.or(usual.cap),
            participation: participation.unwrap_or(usual.participation),
            trigger: trigger.unwrap_or(usual.trigger),
        };
        if rates.cap == Some(0.0) && cap.is_some() {
            row.fault(
                self.rates[0],
                "a cap of 0 would credit no gain; for the strategy's own cap, leave it blank",
            );
        } else if rates.cap.is_some() == usual.cap.is_some()
            && declared(strategy.design, &rates) < strategy.minimum_rate
        {
            row.doubt("have a rate under their strategy's `minimum_rate`");
        }
        if cap.is_some() && usual.cap.is_none() {
            row.doubt("have a cap, but their strategy has none, so they renew with no cap");
        }
        if rates.cap.unwrap_or(0.0).max(rates.trigger) > f64::from(strategy.years) {
            row.doubt("have a cap or trigger of over 100% a year; rates are decimals, unless `units` says otherwise");
        }
        rates
    }

    /// Holds what an annual lock has made of 1 to what so many years can.
    fn check_locked(
        &self,
        row: &Row<'_>,
        strategy: &Strategy,
        rates: &Rates,
        locked: f64,
        years: usize,
    ) {
        let least = match strategy.protection {
            Protection::Buffer(buffer) => buffer,
            Protection::Floor(floor) => 1.0 - floor,
        };
        let [least, most] = [least, 1.0 + rates.cap.unwrap_or(f64::INFINITY)]
            .map(|each| libm::pow(each, years as f64));
        if !(least - 1e-4..=most + 1e-4).contains(&locked) {
            row.fault(self.locked_growth, format!("{years} year(s) of this strategy make 1 into between {least:.4} and {most:.4}, not {locked}"));
        } else if locked < 0.6 {
            row.doubt(
                "have a `locked_growth` under 0.6; it is a factor, so write 1.08 for a gain of 8%",
            );
        }
    }

    fn segment(
        &self,
        row: &Row<'_>,
        (strategy, level): &Known,
        date: Option<Date>,
    ) -> Option<Segment> {
        let base = row.needed(self.base, row.number(self.base, Quantity::AMOUNT));
        let start_level =
            row.needed(self.start_level, row.number(self.start_level, Quantity::POSITIVE));
        let started = row.needed(self.start_date, row.date(self.start_date));
        let (rates, locked) = (
            self.rates(row, strategy),
            row.number(self.locked_growth, Quantity::between(0.0, 20.0)),
        );
        let option_cost = row.rate(self.option_cost, Quantity::rate(-0.9, 0.9));
        let opening_yield = row.rate(self.opening_yield, Quantity::YIELD);
        let gone = row.months_in_force(self.start_date, started, date)? as usize;
        if gone >= strategy.months() {
            let cause = format!(
                "a term of {} year(s) from {} has ended; give the term that it renewed into",
                strategy.years, started?
            );
            row.fault(self.start_date, cause);
            return None;
        }
        let is_locked = strategy.design == Design::AnnualLock && gone >= 12;
        if is_locked && locked.is_none_or(|locked| locked == 0.0) {
            row.fault(self.locked_growth, "an annual lock that is past its first year needs `locked_growth`, such as 1.08 for a gain of 8%");
        } else if !is_locked && locked.is_some_and(|locked| locked != 1.0 && locked != 0.0) {
            row.fault(
                self.locked_growth,
                "only an annual lock that is past its first year has locked in any growth",
            );
        }
        if let Some(locked) = locked.filter(|&locked| is_locked && locked > 0.0) {
            self.check_locked(row, strategy, &rates, locked, gone / 12);
        }
        if option_cost.is_some_and(|cost| cost.abs() > 0.1 + 0.06 * f64::from(strategy.years)) {
            row.doubt("have an unusually large `start_option_cost`; it is a share of the base, as a decimal");
        }
        let ratio = level / start_level?;
        if !(0.05..=20.0).contains(&ratio) && ratio.is_finite() {
            row.fault(
                self.start_level,
                format!(
                    "the index stands at {level}, which is too far from this for the same index"
                ),
            );
        }
        let needs_cost =
            !matches!(strategy.interim_form, InterimForm::DiscountedBase | InterimForm::ProRata);
        if gone > 0 && needs_cost && option_cost.is_none() {
            row.doubt("have no `start_option_cost`, so their options are taken to have cost what they would today");
        }
        if gone > 0 && strategy.follows_rates() && opening_yield.is_none() {
            row.doubt("have no `start_yield`, so rates are taken not to have moved since their term began");
        }
        let locked = locked.filter(|_| is_locked).unwrap_or(1.0);
        let term = Term {
            months_left: strategy.months() - gone,
            rates,
            ratio,
            locked,
            option_cost,
            opening_yield,
        };
        Some(Segment {
            strategy: Arc::clone(strategy),
            term,
            base: base?,
            value: base?,
            rate_adjustment: 0.0,
        })
    }
}

/// Each contract's segments, with the line of its first.
pub(super) fn read(
    file: &TableFile,
    strategies: &[(&str, Option<Known>)],
    date: Option<Date>,
    findings: &Findings,
) -> Option<HashMap<String, (u64, Vec<Segment>)>> {
    let mut table = file
        .open(&["contract_id", "strategy", "start_date"], findings)?
        .without_totals("start_date");
    let rates = ["cap", "participation", "trigger_rate"].map(|name| table.column(name));
    let [locked_growth, option_cost, opening_yield] =
        ["locked_growth", "start_option_cost", "start_yield"].map(|name| table.column(name));
    let [id, strategy, base, start_date, start_level] =
        ["contract_id", "strategy", "base", "start_date", "start_level"]
            .map(|name| table.required(name));
    table.report_unused();
    let columns =
        Columns { base, start_date, start_level, rates, locked_growth, option_cost, opening_yield };
    let mut all = HashMap::<String, (u64, Vec<Segment>)>::new();
    while let Some(row) = table.next_row() {
        let (contract, name) =
            (row.needed(id, row.text(id)), row.needed(strategy, row.text(strategy)));
        let Some((contract, name)) = contract.zip(name) else { continue };
        let Some((_, known)) =
            strategies.iter().find(|(known, _)| known.eq_ignore_ascii_case(&name))
        else {
            let hint = suggestion(&name, strategies.iter().map(|(known, _)| *known));
            row.fault(strategy, format!("unknown strategy {}; {hint}", quoted(&name)));
            continue;
        };
        if let Some(segment) = known.as_ref().and_then(|known| columns.segment(&row, known, date)) {
            let own = &mut all.entry(contract.into_owned()).or_insert((row.line(), Vec::new())).1;
            if own.contains(&segment) {
                row.doubt("repeat an earlier segment of their contract; both are counted");
            }
            own.push(segment);
        }
    }
    table.finish();
    if all.is_empty() && findings.fault_count() == 0 {
        findings.file_fault(&table.file, "has no segments");
    }
    Some(all)
}
