//! When those who have not yet withdrawn are assumed to start: at one age, or spread over several.

use std::sync::Arc;

use c3_projection::va::{NEVER, none_before};

use crate::keys::{Item, Section, Spec, keys};
use crate::limits::AGE;
use crate::quantity::Quantity;
use crate::rates::{Points, RateTable, SOURCE, scale_to_one};

const SHARES: Spec = Spec::Either(&[Spec::Named(&Spec::Number(Quantity::SHARE)), Spec::Text]);

pub(super) const SPREAD: Spec = keys! {
    # "A spread of start ages", "This is the [distribution of ages](features.md#a-spread-of-start-ages) at which GMWB or GLWB withdrawals start. Give the shares by age, as in `{ 65 = 0.5, 70 = 0.4, never = 0.1 }`, or give the name of the column of `file` that holds them.";
    "shares": SHARES, Else("required without `qualified` and `non_qualified`"), "The share of contracts that start withdrawals at each age, adding up to 1, as in `{ 65 = 0.5, 70 = 0.4, never = 0.1 }`";
    "qualified non_qualified": SHARES, Else("`shares`"), "The share of tax-qualified, or of non-qualified, contracts that start withdrawals at each age. The in-force column `tax_qualified` says which a contract is";
    "past_ages": Words(&[("rescale", false), ("start_now", true)]), First, "What happens to the share of a start age that the contract has already passed. `rescale` drops it and scales up the other shares, and `start_now` starts its withdrawals at once";
    ("file" = ""): SOURCE;
};

/// Rising ages, each with its share.
type Shares = Vec<(u32, f64)>;

#[derive(Clone)]
pub(super) enum StartAges {
    One(u32),
    Spread(Arc<Spread>),
}

pub(super) struct Spread {
    /// Not qualified, and qualified.
    shares: [Shares; 2],
    starts_now: bool,
}

fn read_shares(item: &Item<'_>, table: Option<&RateTable>) -> Shares {
    let mut shares = Shares::new();
    if let Some(table) = table {
        let Some(rows) = table.column(item, Quantity::SHARE, Points::StartAges) else {
            return shares;
        };
        shares.extend(rows.into_iter().map(|(age, share)| (age as u32, share)));
    } else {
        for (age, share) in item.section().entries() {
            match if age == "never" {
                Some(NEVER)
            } else {
                age.parse().ok().filter(|&age| age <= AGE)
            } {
                Some(age) if shares.iter().all(|known| known.0 != age) => {
                    shares.push((age, share.number()))
                }
                _ => share.fault("the key must be a whole age or `never`, given once"),
            }
        }
        shares.sort_by_key(|share| share.0);
    }
    match scale_to_one(&mut shares) {
        Ok(Some(total)) => {
            item.warn("scaled_to_one", format!("the shares add up to {total}, and are scaled to 1"))
        }
        Err(total) => {
            let cause = format!(
                "the shares add up to {total}, not 1; those who never start are the row `never`"
            );
            match table {
                Some(table) => table.column_fault(item, cause),
                None if item.is_table() => item.fault(cause),
                None => {}
            }
        }
        Ok(None) => {}
    }
    shares.retain(|share| share.1 > 0.0);
    shares
}

impl StartAges {
    /// The keys `withdrawal_start_age` and `withdrawal_start`.
    pub(super) fn read(assumptions: &Section<'_>) -> Option<Self> {
        let age = assumptions.optional_whole("withdrawal_start_age");
        let Some(item) = assumptions.get("withdrawal_start") else { return age.map(Self::One) };
        if age.is_some() {
            item.fault("takes the place of `withdrawal_start_age`; give only one");
        }
        let section = item.section();
        let table = section.has("file").then(|| RateTable::read(&section)).flatten();
        let by_status = section.has("qualified") || section.has("non_qualified");
        if let Some(item) = section.get("shares").filter(|_| by_status) {
            item.fault(
                "is for every tax status, so it cannot stand beside `qualified` or `non_qualified`",
            );
        }
        let keys = if by_status { ["non_qualified", "qualified"] } else { ["shares"; 2] };
        let shares = keys.map(|key| {
            section.need(key).map(|item| read_shares(&item, table.as_ref())).unwrap_or_default()
        });
        Some(Self::Spread(Spread { shares, starts_now: section.choice("past_ages") }.into()))
    }
}

impl Spread {
    pub(super) fn needs_tax_status(&self) -> bool {
        self.shares[0] != self.shares[1]
    }

    /// The cohorts of a contract that has reached this age with no withdrawal. There is at least one.
    pub(super) fn cohorts(&self, age: u32, is_qualified: bool) -> Shares {
        let shares = &self.shares[usize::from(is_qualified)];
        let cohorts = match self.starts_now {
            true => none_before(age, shares),
            false => shares.iter().copied().filter(|share| share.0 >= age).collect(),
        };
        let total: f64 = cohorts.iter().map(|share| share.1).sum();
        if cohorts.is_empty() {
            return vec![(age, 1.0)];
        }
        cohorts.into_iter().map(|(age, share)| (age, share / total)).collect()
    }

    /// Whether a contract of this age never withdraws, only because it has outlived the table.
    pub(super) fn is_outlived(&self, age: u32, is_qualified: bool) -> bool {
        self.shares[usize::from(is_qualified)].len() > 1
            && self.cohorts(age, is_qualified) == [(NEVER, 1.0)]
    }
}

#[cfg(test)]
mod tests {
    use super::{NEVER, Spread};

    #[test]
    fn past_ages_are_rescaled_or_start_now() {
        let spread = |starts_now| Spread {
            shares: [vec![(60, 0.5), (70, 0.375), (NEVER, 0.125)], vec![(65, 1.0)]],
            starts_now,
        };
        assert_eq!(spread(false).cohorts(70, false), [(70, 0.75), (NEVER, 0.25)]);
        assert_eq!(spread(true).cohorts(61, false), [(61, 0.5), (70, 0.375), (NEVER, 0.125)]);
        assert_eq!(spread(true).cohorts(70, false), [(70, 0.875), (NEVER, 0.125)]);
        assert_eq!(spread(false).cohorts(80, true), [(80, 1.0)]);
        assert!(spread(false).is_outlived(71, false) && !spread(true).is_outlived(71, false));
    }
}
