//! The market at the valuation date, as the scenarios have it.

use c3_scenarios::{Curve, Series, Tenor};
use serde::Serialize;
use serde::ser::SerializeMap;

/// The yields that a set starts from.
#[derive(Debug, Clone, PartialEq, Default, Serialize)]
pub struct Opening {
    /// Those of its first scenario.
    #[serde(serialize_with = "by_series")]
    pub yields: Vec<(Tenor, f64)>,
    /// For an imported set: `curve` or `built_in`, or `nothing`.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub held_against: Option<&'static str>,
    /// The curve that they were held against.
    #[serde(skip)]
    pub curve: Option<Curve>,
}

fn by_series<S: serde::Serializer>(
    yields: &[(Tenor, f64)],
    serializer: S,
) -> Result<S::Ok, S::Error> {
    let mut map = serializer.serialize_map(Some(yields.len()))?;
    yields.iter().try_for_each(|(tenor, rate)| {
        map.serialize_entry(&Series::Yield(*tenor).to_string(), rate)
    })?;
    map.end()
}
