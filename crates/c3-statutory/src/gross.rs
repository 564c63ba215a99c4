//! The amounts that a company states, as they are before reinsurance.
//!
//! The two reserves must differ only by the treaties (VM-21 sections 3.B and 5.A). So an amount that is
//! stated only after reinsurance is kept, and one that holds the projected contracts moves with them.

use crate::rules::vm21::{CompanyAmounts, NonAdmitted, TaxMethod};
use crate::rules::{Hedging, TaxReserve};
use crate::{Figures, Rule, Settings, Warning};

/// An amount's key, the step of the rule whose change it follows, and the amount.
type StatedAmount<'a> = (&'static str, Option<&'static str>, Option<&'a mut f64>);

fn best_efforts(hedging: Option<&mut Hedging>) -> Option<&mut f64> {
    hedging.map(|hedging| &mut hedging.best_efforts)
}

fn stated_tax(reserve: Option<&mut TaxReserve>) -> StatedAmount<'_> {
    let amount = match reserve {
        Some(TaxReserve::Stated(amount)) => Some(amount),
        _ => None,
    };
    ("tax_reserve", Some("tax_reserve"), amount)
}

impl Settings {
    fn stated_amounts(&mut self, rule: Rule) -> Vec<StatedAmount<'_>> {
        let (Self { ag43, c3p2, vm21, .. }, cte) = (self, Some("cte_amount"));
        match rule {
            Rule::Ag43 => vec![
                ("best_efforts", cte, best_efforts(ag43.hedging.as_mut())),
                ("alternative_reserve", None, ag43.alternative_reserve.as_mut()),
                ("voluntary_reserve", None, ag43.voluntary_reserve.as_mut()),
            ],
            Rule::C3p2 => vec![
                ("best_efforts", cte, best_efforts(c3p2.hedging.as_mut())),
                ("adjusted", cte, c3p2.adjusted.as_mut()),
                stated_tax(c3p2.tax_reserve.as_mut()),
                ("interest_rate_part", None, c3p2.interest_rate_part.as_mut()),
                ("alternative_requirement", None, c3p2.alternative_requirement.as_mut()),
                ("reported_reserve", Some("reserve"), c3p2.reported_reserve.as_mut()),
            ],
            Rule::Vm21 => {
                let tail = match vm21.tax_method {
                    TaxMethod::Macro => "capital_cte_amount",
                    TaxMethod::Specific => "capital_cte_after_tax",
                };
                let stated = &mut vm21.stated;
                let (reserve, capital) = stated.hedging.as_mut().map(|[a, b]| (a, b)).unzip();
                let (tax_reserve, asset) = stated.tax_reserve.as_mut().map(|(a, b)| (a, b)).unzip();
                let asset = match asset {
                    Some(NonAdmitted::Amount(amount)) => Some(amount),
                    _ => None,
                };
                vec![
                    ("best_efforts", cte, best_efforts(reserve)),
                    ("best_efforts_capital", Some(tail), best_efforts(capital)),
                    ("alternative_reserve", None, stated.alternative_reserve.as_mut()),
                    ("voluntary_reserve", None, stated.voluntary_reserve.as_mut()),
                    ("phase_in", None, stated.phase_in.as_mut().map(|one| &mut one.difference)),
                    stated_tax(tax_reserve),
                    ("non_admitted_tax_asset", None, asset),
                    ("alternative_c3", None, stated.alternative_c3.as_mut()),
                    (
                        "c3_phase_in",
                        None,
                        stated.c3_phase_in.as_mut().map(|one| &mut one.difference),
                    ),
                    ("interest_rate_part", None, stated.interest_rate_part.as_mut()),
                ]
            }
        }
    }

    /// The keys of the amounts that a rule set can state, each with whether it does.
    pub fn stated_keys(&mut self, rule: Rule) -> Vec<(&'static str, bool)> {
        self.stated_amounts(rule)
            .into_iter()
            .map(|(key, _, amount)| (key, amount.is_some()))
            .collect()
    }

    /// Every rule set with nothing stated, to show what the treaties alone do to each step.
    pub(crate) fn with_nothing_stated(&self) -> Self {
        let mut plain = Self { rules: Rule::ALL.into(), ..self.clone() };
        (plain.ag43.hedging, plain.c3p2.hedging, plain.c3p2.reported_reserve) = (None, None, None);
        plain.c3p2.tax_reserve = Some(TaxReserve::Computed);
        let tax_reserve = Some((TaxReserve::Computed, NonAdmitted::Share(0.0)));
        plain.vm21.stated = CompanyAmounts { tax_reserve, ..CompanyAmounts::default() };
        plain
    }

    /// These settings before reinsurance, given the figures of [`Self::with_nothing_stated`] on each side.
    pub(crate) fn before_reinsurance(
        &self,
        [net, gross]: [&Figures; 2],
    ) -> (Self, Option<Warning>) {
        let (mut before, mut assumed) = (self.clone(), Vec::new());
        for ((rule, net), (_, gross)) in net.rules().zip(gross.rules()) {
            for (key, follows, amount) in before.stated_amounts(rule) {
                let Some(amount) = amount else { continue };
                if let Some(&stated) = self.gross_amounts[rule as usize].get(key) {
                    *amount = stated;
                    continue;
                }
                let change =
                    |step| Some(gross.statement.amount(step)? - net.statement.amount(step)?);
                *amount += follows.and_then(change).unwrap_or(0.0);
                assumed.extend(self.asks(rule).then(|| format!("`{}.{key}`", rule.key())));
            }
        }
        let message = format!(
            "These are stated only after reinsurance: {}. The figures before it take them as differing by the modeled treaties alone. \
             To give your own, use the rule's `gross` table.",
            assumed.join(", ")
        );
        (before, (!assumed.is_empty()).then(|| Warning::new("gross_assumed", message)))
    }
}
