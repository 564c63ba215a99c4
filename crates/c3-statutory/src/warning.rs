//! What a reader of a result must know before signing it.

use c3_aggregate::Cte;
use c3_scenarios::Sampling;
use serde::Serialize;

/// A limit of a result, or a doubt about an input.
#[derive(Debug, Clone, PartialEq, Eq, Serialize)]
#[non_exhaustive]
pub struct Warning {
    /// The kind of warning, for programs. It stays the same between releases.
    pub code: &'static str,
    /// The warning, for people.
    pub message: String,
}

impl Warning {
    /// A warning of this kind.
    pub fn new(code: &'static str, message: impl Into<String>) -> Self {
        Self { code, message: message.into() }
    }
}

/// A tail with fewer scenarios than this is called thin. CTE 98 on the usual 1,000 has just this.
const THIN_TAIL: f64 = 20.0;

/// Where the sampling errors of these CTEs cannot be relied on.
pub fn tail_warnings<'a>(
    ctes: impl IntoIterator<Item = &'a Cte>,
    sampling: Sampling,
) -> Vec<Warning> {
    let mut thin: Vec<&Cte> = ctes.into_iter().filter(|cte| cte.tail_size < THIN_TAIL).collect();
    thin.sort_by(|a, b| b.tail_size.total_cmp(&a.tail_size));
    thin.dedup_by_key(|cte| cte.level);
    let mut warnings = Vec::new();
    if !thin.is_empty() {
        let size =
            |cte: &&Cte| format!("CTE {} has {}", cte.level, (cte.tail_size * 1e3).round() / 1e3);
        let sizes = thin.iter().map(size).collect::<Vec<_>>().join(", ");
        let message = format!(
            "Too few scenarios in the tail: {sizes}. With under {THIN_TAIL}, a CTE tends to be \
             understated and its standard error is rough; with under 2 it has none."
        );
        warnings.push(Warning::new("thin_tail", message));
    }
    match sampling {
        Sampling::Picked => warnings.push(Warning::new(
            "picked_scenarios",
            "The scenarios were picked, not drawn at random. The formulas for standard errors and \
             confidence intervals do not hold for such a set, so read them as a rough guide only.",
        )),
        Sampling::Stated => warnings.push(Warning::new(
            "stated_scenarios",
            "The scenarios are stated paths with no probabilities, so a CTE of them and its \
             standard error have no statistical meaning.",
        )),
        Sampling::Unknown => warnings.push(Warning::new(
            "sampling_unknown",
            "Standard errors and intervals assume independent, equally likely scenarios. They do \
             not hold if these were picked from a larger set.",
        )),
        _ => {}
    }
    warnings
}

/// A number with commas between its thousands.
pub fn grouped(value: f64, decimals: usize) -> String {
    let digits = format!("{:.decimals$}", value.abs());
    let whole = digits.find('.').unwrap_or(digits.len());
    let is_negative = value < 0.0 && digits.bytes().any(|digit| digit > b'0');
    let mut text = String::from(if is_negative { "-" } else { "" });
    for (at, digit) in digits.chars().enumerate() {
        if at > 0 && at < whole && (whole - at).is_multiple_of(3) {
            text.push(',');
        }
        text.push(digit);
    }
    text
}

/// A count with its noun, as in `1 contract` and `5,000 contracts`.
pub fn counted(count: usize, noun: &str) -> String {
    format!("{} {noun}{}", grouped(count as f64, 0), if count == 1 { "" } else { "s" })
}

/// An amount to the cent.
pub fn dollars(amount: f64) -> String {
    grouped(amount, 2)
}

/// An amount to the dollar.
pub fn whole_dollars(amount: f64) -> String {
    grouped(amount, 0)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn thousands_are_grouped() {
        let amounts = [0.0, -0.001, 999.999, -1234567.891].map(dollars);
        assert_eq!(amounts, ["0.00", "0.00", "1,000.00", "-1,234,567.89"]);
        assert_eq!(grouped(100_000.0, 0), "100,000");
    }
}
