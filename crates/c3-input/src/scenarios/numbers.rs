//! Cutting a set to some of its scenarios.

use std::collections::HashSet;
use std::ops::RangeInclusive;
use std::str::FromStr;

use c3_scenarios::{Sampling, ScenarioSet};

use crate::findings::quoted;
use crate::keys::Item;

/// Scenario numbers, such as `1-100,250`.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Numbers(Vec<RangeInclusive<u32>>);

impl FromStr for Numbers {
    type Err = String;

    fn from_str(text: &str) -> Result<Self, String> {
        let range = |part: &str| {
            let (first, last) = part.split_once('-').unwrap_or((part, part));
            let range = first.trim().parse().ok()?..=last.trim().parse().ok()?;
            (!range.is_empty()).then_some(range)
        };
        let fault =
            |part| format!("{} is not a scenario number, or a range such as 1-100", quoted(part));
        text.split(',')
            .map(|part| range(part).ok_or_else(|| fault(part)))
            .collect::<Result<_, _>>()
            .map(Self)
    }
}

impl Numbers {
    /// A list of numbers and of ranges in quotes.
    pub(super) fn from_item(item: &Item<'_>) -> Option<Self> {
        let part = |item: &Item<'_>| {
            if item.is_text() {
                item.text().map(String::from)
            } else {
                Some(item.whole().to_string())
            }
        };
        let parts: Vec<String> = item.list().iter().filter_map(part).collect();
        parts.join(",").parse().map_err(|cause: String| item.fault(cause)).ok()
    }

    pub(super) fn contains(&self, number: u32) -> bool {
        self.0.iter().any(|range| range.contains(&number))
    }

    /// These scenarios of a set, in the set's order. It must have them all.
    pub fn cut(&self, set: &ScenarioSet) -> Result<ScenarioSet, String> {
        let held: HashSet<u32> = set.numbers().iter().copied().collect();
        if let Some(lacking) =
            self.0.iter().cloned().flatten().find(|number| !held.contains(number))
        {
            return Err(format!("the set has no scenario {lacking}"));
        }
        let positions: Vec<usize> =
            (0..set.count()).filter(|&at| self.contains(set.numbers()[at])).collect();
        let mut cut = set.select(&positions);
        cut.origin.description += &format!(", cut to {}", positions.len());
        // A range of random scenarios is still random, but someone chose a list.
        if self.0.len() > 1 && cut.origin.sampling != Sampling::Stated {
            cut.origin.sampling = Sampling::Picked;
        }
        Ok(cut)
    }
}
