//! `[[hedges]]`.

use c3_projection::CalendarMonth;
use c3_scenarios::{ScenarioSet, Series, Tenor};
use c3_statutory::{Hedge, IndexTerms, Instrument};

use crate::keys::{Item, Section, Spec, keys};
use crate::month_of;

pub(super) const KEYS: Spec = keys! {
    # "A hedge", "A [hedge](reinsurance-and-hedges.md#hedges) is revalued every month, and kept to expiry.";
    "kind": Words(&[("put", "put"), ("call", "call"), ("future", "future"), ("swap", "swap")]), Required, "The instrument";
    "notional": Number(Q::SIGNED_AMOUNT), Required, "The notional amount in dollars, which for an option or future is measured at the index level on the valuation date. It is negative for a short position, or for a swap that pays fixed";
    "expiry": Date, Required, "The expiry date. The hedge settles at the end of the month in which this date falls";
    "segment": Text, Else("required if there are several segments"), "The model segment that holds the hedge";
    ("kind" = "put call future"): keys! {
        "index": Text, Required, "The underlying index, by its name in the scenarios, such as `us`";
        "dividend_yield": Number(Q::GROWTH), Is(0.0), "The index's annual dividend yield, continuously compounded. It is taken off the total return to give the price return";
        "rate": Text, Else("`ust_1y`"), "The Treasury yield at which the hedge is valued. It is converted to the continuous rate r = 2 ln(1 + yield / 2)";
    };
    ("kind" = "put call"): keys! {
        "strike": Number(Q::rate(0.01, 10.0)), Required, "The strike, as a multiple of the index level at the valuation date. 0.9 is 90% of that level";
        "volatility": Number(Q::rate(0.0, 2.0)), Else("required without `market_value`"), "The option's Black-Scholes implied volatility";
        "market_value": Number(Q::SIGNED_AMOUNT), Else("none"), "The option's market value at the valuation date, from which its volatility is implied. It is negative for a short option";
    };
    ("kind" = "swap"): keys! {
        "fixed_rate": Number(Q::YIELD), Required, "The swap's fixed rate. Payments are semiannual, on dates counted back from expiry";
        "spread": Number(Q::YIELD), Is(0.0), "The floating leg's spread over the 6-month Treasury yield";
        "current_rate": Number(Q::YIELD), Else("`ust_6m` at the valuation date"), "The floating yield that has already been set for the current payment period";
    };
};

/// A hedge whose segment, and perhaps volatility, must wait for the other inputs.
pub(crate) struct HedgeKeys<'a> {
    pub(crate) hedge: Hedge,
    whole: Item<'a>,
    segment: Option<Item<'a>>,
    market_value: Option<Item<'a>>,
}

impl<'a> HedgeKeys<'a> {
    pub(crate) fn read(whole: Item<'a>, valuation_month: Option<CalendarMonth>) -> Option<Self> {
        let section = whole.section();
        let Some(kind) = section.optional_choice::<&str>("kind") else {
            section.skip_the_rest();
            return None;
        };
        let (notional, segment) = (section.number("notional"), section.get("segment"));
        let expiry = section.get("expiry").and_then(|item| {
            let months = month_of(item.date()?).since(valuation_month?);
            if months < 1 {
                item.fault(
                    "the hedge has expired: the date must be after the month of the valuation date",
                );
            }
            usize::try_from(months).ok()
        });
        let mut market_value = None;
        let instrument = match kind {
            "swap" => Instrument::Swap {
                fixed_rate: section.number("fixed_rate"),
                spread: section.number("spread"),
                current_rate: section.optional("current_rate"),
            },
            "future" => Instrument::Future { on: read_index(&section)? },
            _ => {
                market_value = section.get("market_value");
                let volatility =
                    if market_value.is_some() { 0.0 } else { section.number("volatility") };
                let strike = section.number("strike");
                Instrument::Option {
                    is_put: kind == "put",
                    strike,
                    volatility,
                    on: read_index(&section)?,
                }
            }
        };
        Some(Self {
            hedge: Hedge { instrument, notional, expiry: expiry?, segment: 0 },
            whole: whole.clone(),
            segment,
            market_value,
        })
    }

    pub(crate) fn finish(mut self, segments: &[String], set: &ScenarioSet) -> Hedge {
        let names: Vec<(&str, usize)> = segments.iter().map(String::as_str).zip(0..).collect();
        match &self.segment {
            Some(item) => self.hedge.segment = item.one_of(&names).unwrap_or(0),
            None if segments.len() > 1 => {
                self.whole.fault("needs a `segment`, since there are several")
            }
            None => {}
        }
        if let (Some(item), Instrument::Option { on, .. }) =
            (&self.market_value, &self.hedge.instrument)
            && let Some(column) = set.column(&Series::Yield(on.rate))
            && !self.hedge.imply_volatility(item.number(), set.path(0)[[0, column]])
        {
            item.fault("no volatility gives the option this value");
        }
        self.hedge
    }
}

/// The yield that a key names, or else the one-year.
pub(crate) fn read_tenor(section: &Section<'_>, key: &'static str) -> Tenor {
    let names = Tenor::ALL.map(|tenor| Series::Yield(tenor).to_string());
    let yields: Vec<(&str, Tenor)> = names.iter().map(String::as_str).zip(Tenor::ALL).collect();
    section.get(key).and_then(|item| item.one_of(&yields)).unwrap_or(Tenor::Years1)
}

pub(crate) fn index_named(name: &str, item: &Item<'_>) -> Series {
    let index = Series::named(name);
    if matches!(index, Series::Yield(_)) {
        item.fault("this is a yield, not an index");
    }
    index
}

fn read_index(section: &Section<'_>) -> Option<IndexTerms> {
    let (rate, dividend_yield) = (read_tenor(section, "rate"), section.number("dividend_yield"));
    let item = section.get("index")?;
    Some(IndexTerms { index: index_named(item.text()?, &item), dividend_yield, rate })
}
