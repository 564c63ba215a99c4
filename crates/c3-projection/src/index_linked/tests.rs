//! Options, credits and interim values against figures from elsewhere.

use std::sync::Arc;

use c3_scenarios::curve::bond_equivalent;
use c3_scenarios::{Series, Tenor};

use super::interim::{Setting, columns};
use super::options::{Payoff, Quote};
use super::*;

fn payoff(
    design: Design,
    protection: Protection,
    cap: Option<f64>,
    participation: f64,
) -> Payoff<f64> {
    Payoff { design, protection, rates: Rates { cap, participation, trigger: cap.unwrap_or(0.0) } }
}

/// At 4% interest, a 2% yield and 20% volatility.
const A_YEAR: Quote<f64> =
    Quote { ratio: 1.0, years: 1.0, rate: 0.04, dividend_yield: 0.02, volatility: 0.2, skew: None };

/// Source: QuantLib 1.44's analytic engines.
#[test]
fn the_six_designs_have_their_values_and_deltas() {
    let text = include_str!("option_values.csv");
    for line in text.lines().skip(1) {
        let (name, cells) = line.split_once(',').unwrap();
        let cells = Vec::from_iter(cells.split(',').map(|cell| cell.parse().unwrap_or(f64::NAN)));
        let [
            cap,
            protected,
            participation,
            ratio,
            years,
            rate,
            dividend_yield,
            volatility,
            value,
            delta,
        ] = cells[..]
        else {
            panic!("{line}")
        };
        let (design, protection) = match name {
            "trigger" => (Design::Step, Protection::Buffer(protected)),
            "dual_trigger" => (Design::DualTrigger, Protection::Buffer(protected)),
            "dual_direction" => (Design::DualDirection, Protection::Buffer(protected)),
            _ if name.starts_with("buffer") => {
                (Design::PointToPoint, Protection::Buffer(protected))
            }
            _ => (Design::PointToPoint, Protection::Floor(protected.max(0.0))),
        };
        let payoff =
            payoff(design, protection, Some(cap).filter(|cap| cap.is_finite()), participation);
        let at = |ratio| {
            payoff.price(Quote { ratio, years, rate, dividend_yield, volatility, skew: None }).value
        };
        assert!((at(ratio) - value).abs() < 1e-11, "{line}");
        assert!(((at(ratio + 1e-6) - at(ratio - 1e-6)) / 2e-6 - delta).abs() < 1e-7, "{line}");
    }
    assert_eq!(text.lines().count(), 37);
}

/// Under any skew, options that are about to expire are worth the credit; and a digital is a narrow call spread.
#[test]
fn the_options_pay_the_credit() {
    let skewed = Quote { skew: Some(0.3), ..A_YEAR };
    for design in [Design::PointToPoint, Design::Step, Design::DualTrigger, Design::DualDirection] {
        let payoff = payoff(design, Protection::Buffer(0.1), Some(0.12), 1.1);
        for ratio in [0.5, 0.89, 0.91, 0.99, 1.01, 1.1, 1.5] {
            let value = payoff.price(Quote { ratio, years: 1e-12, ..skewed }).value;
            assert!((value - payoff.credit(ratio)).abs() < 1e-9, "{design:?} {ratio}");
        }
    }
    let value = |design, participation| {
        payoff(design, Protection::Buffer(0.1), Some(0.08), participation).price(skewed).value
    };
    assert!((value(Design::Step, 1.0) - value(Design::PointToPoint, 1e5)).abs() < 1e-6);
    let on_the_edge =
        |design, ratio| payoff(design, Protection::Buffer(0.3), Some(0.08), 1.0).credit(ratio);
    assert_eq!([on_the_edge(Design::Step, 1.0), on_the_edge(Design::DualTrigger, 0.7)], [0.08; 2]);
}

fn strategy(protection: Protection, interim_form: InterimForm) -> Strategy {
    Strategy {
        name: "s".into(),
        index: Index {
            series: Series::named("us"),
            dividend_yield: 0.02,
            volatility: 0.2,
            skew: 0.0,
        },
        years: 1,
        design: Design::PointToPoint,
        protection,
        rates: Rates { cap: Some(0.12), participation: 1.0, trigger: 0.0 },
        minimum_rate: 0.01,
        budget: None,
        interim_form,
        trading_cost: 0.0,
        rate: Some(Tenor::Years1),
        reference_rate: None,
        reference_spread: 0.0,
        hedge_margin: 0.0,
        margin_on_losses: true,
    }
}

fn series() -> [Series; 2] {
    [Series::Yield(Tenor::Years1), Series::named("us")]
}

/// The expected figures are from a direct integration of each credit.
#[test]
fn an_annual_lock_and_the_caps_that_budgets_buy() {
    let capped = payoff(Design::PointToPoint, Protection::Buffer(0.1), Some(0.12), 1.0);
    assert!((capped.price(A_YEAR).value - 0.0150739086).abs() < 1e-10);
    assert!((capped.price_locked(A_YEAR, 1.0, 5).value - 0.0770147075).abs() < 1e-10);

    let credit_at = |protection, budget: f64, gain: f64| {
        let budget = Budget {
            earned_rate: Some(1.0 / (1.0 - budget) - 1.0),
            earned_spread: 0.0,
            target_spread: 0.0,
        };
        let strategy =
            &Strategy { budget: Some(budget), ..strategy(protection, InterimForm::StraightLine) };
        let read = &|_, at| [bond_equivalent(0.04), gain][at];
        let setting = Setting { strategy, key: 0, columns: &columns(strategy, &series()), read };
        let mut term = setting.renew(0);
        (1..=12).find_map(|month| setting.advance(&mut term, month)).unwrap()
    };
    for (budget, caps) in
        [(0.02, [0.138887, 0.045723]), (0.03, [0.184710, 0.072616]), (0.04, [0.247959, 0.103530])]
    {
        for (protection, cap) in
            [Protection::Buffer(0.1), Protection::Floor(0.0)].into_iter().zip(caps)
        {
            assert!(
                (credit_at(protection, budget, 0.1) - cap).abs() < 5e-7,
                "{budget} {protection:?}"
            );
        }
    }
    // The guaranteed minimum, and a budget that no cap uses up.
    assert!((credit_at(Protection::Floor(0.0), 0.001, 0.1) - 0.01).abs() < 1e-15);
    assert!((credit_at(Protection::Floor(0.0), 0.5, 0.5) - 5.0).abs() < 1e-15);
}

/// Half of the term has gone, the index is up 20%, and the yield has risen from 3%.
#[test]
fn the_five_interim_values_by_arithmetic() {
    let rates = Rates { cap: Some(0.1), participation: 1.0, trigger: 0.0 };
    let term = Term {
        months_left: 6,
        rates,
        ratio: 1.2,
        locked: 1.0,
        option_cost: Some(0.02),
        opening_yield: Some(0.03),
    };
    let valued = |form| {
        let strategy = Arc::new(strategy(Protection::Buffer(0.1), form));
        let mut segment =
            Segment { strategy, term, base: 50_000.0, value: 0.0, rate_adjustment: 0.0 };
        segment.revalue(&series(), &[bond_equivalent(0.04), 0.0], false);
        [segment.value, segment.rate_adjustment].map(|amount| amount / 50_000.0)
    };
    let capped = payoff(Design::PointToPoint, Protection::Buffer(0.1), Some(0.1), 1.0);
    let (options, discount) =
        (capped.price(Quote { ratio: 1.2, years: 0.5, ..A_YEAR }).value, libm::exp(-0.02));
    let adjusted = 0.99 * 1.03_f64.sqrt() * discount;
    for (form, expected) in [
        (InterimForm::RateAdjusted, [adjusted + options, adjusted - 0.99]),
        (InterimForm::StraightLine, [0.99 + options, 0.0]),
        (InterimForm::DiscountedBase, [discount + options, discount - 1.0 / 1.03_f64.sqrt()]),
        (InterimForm::ConstantYield, [0.98_f64.sqrt() + options, 0.0]),
        // Source: Brighthouse's prospectus, which gives 52,500.
        (InterimForm::ProRata, [1.05, 0.0]),
    ] {
        assert!(valued(form).iter().zip(expected).all(|(a, b)| (a - b).abs() < 1e-14), "{form:?}");
    }
}
