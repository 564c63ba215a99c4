//! The kinds of number that inputs hold, and the values that each can take.

/// A kind of number.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Quantity {
    pub(crate) least: f64,
    pub(crate) most: f64,
    /// Whether it is written as a decimal, and so may have been typed as a percentage.
    is_rate: bool,
    /// Above this it is possible, but more likely a slip.
    usual_most: f64,
    /// Extracts often hold percentages, so a column of no stated unit is held to this.
    most_in_a_column: f64,
}

impl Quantity {
    /// Money or a count.
    pub(crate) const AMOUNT: Self = Self::between(0.0, 1e15);
    /// The same, where something is divided by it.
    pub(crate) const POSITIVE: Self = Self::between(1e-9, 1e15);
    /// Money that may be owed.
    pub(crate) const SIGNED_AMOUNT: Self = Self::between(-1e15, 1e15);
    /// Any finite number.
    pub(crate) const ANY: Self = Self::between(-1e100, 1e100);
    /// A multiple of something, near 1.
    pub(crate) const MULTIPLE: Self = Self::rate(0.0, 10.0);
    /// A probability, or a share of a whole.
    pub(crate) const SHARE: Self = Self::rate(0.0, 1.0);
    /// A share that is seldom large, such as a surrender charge or a year's withdrawals.
    pub(crate) const SMALL_SHARE: Self = Self { usual_most: 0.25, ..Self::SHARE };
    /// An annual fee or expense.
    pub(crate) const FEE: Self =
        Self { usual_most: 0.05, most_in_a_column: 0.12, ..Self::rate(0.0, 0.49) };
    /// An annual rate of growth.
    pub(crate) const GROWTH: Self = Self { usual_most: 0.15, ..Self::rate(0.0, 0.99) };
    /// A yield or a spread that someone typed.
    pub(crate) const YIELD: Self = Self { usual_most: 0.16, ..Self::rate(-0.25, 0.5) };
    /// A coupon, or a credited or valuation rate.
    pub(crate) const INTEREST: Self = Self { least: 0.0, ..Self::YIELD };
    /// A yield somewhere along a scenario.
    pub(crate) const PATH_YIELD: Self = Self::rate(-0.5, 1.0);
    /// A month's simple return.
    pub(crate) const RETURN: Self = Self::rate(-1.0, 10.0);

    pub(crate) const fn between(least: f64, most: f64) -> Self {
        Self { least, most, is_rate: false, usual_most: most, most_in_a_column: most }
    }

    pub(crate) const fn rate(least: f64, most: f64) -> Self {
        Self { is_rate: true, ..Self::between(least, most) }
    }

    /// Whether it is never written as a percentage.
    pub(crate) fn is_amount(self) -> bool {
        self.most == Self::AMOUNT.most
    }

    pub(crate) fn in_no_stated_unit(self) -> Self {
        Self { most: self.most_in_a_column, ..self }
    }

    pub(crate) fn is_rate(self) -> bool {
        self.is_rate
    }

    /// The unit, by its name in `units`, in which a value that is too large would be allowed.
    pub(crate) fn unit_that_fits(self, value: f64) -> Option<&'static str> {
        let units = [("percent", 1e2), ("basis_points", 1e4)];
        let fits = |(_, size): &&(&str, f64)| (self.least..=self.most).contains(&(value / size));
        units.iter().find(fits).filter(|_| self.is_rate && value > self.most).map(|&(name, _)| name)
    }

    /// The value, or what is wrong with it.
    #[inline]
    pub(crate) fn check(self, value: f64) -> Result<f64, String> {
        // Adding zero turns -0 into 0.
        if (self.least..=self.most).contains(&value) {
            Ok(value + 0.0)
        } else {
            Err(self.refusal(value))
        }
    }

    #[cold]
    fn refusal(self, value: f64) -> String {
        let Self { least, most, .. } = self;
        if !value.is_finite() {
            format!("{value} is not a finite number")
        } else if value < 0.0 && least == 0.0 {
            format!("{value} is negative")
        } else if value < least && least == Self::POSITIVE.least {
            format!("{value:?} is too small; it must be above 0")
        } else if value < least && most == Self::AMOUNT.most && least > 0.0 {
            format!("{value} is less than {least}")
        } else if self.is_rate && (least..=most).contains(&(value / 100.0)) {
            format!("{value} is outside {least} to {most}; {}", as_decimal(value))
        } else {
            format!("{value:?} is outside {least:?} to {most:?}")
        }
    }

    /// Why a value that is allowed may still be a slip.
    pub(crate) fn doubt(self, value: f64) -> Option<String> {
        (value > self.usual_most)
            .then(|| format!("{value} is unusually high; {}", as_decimal(value)))
    }
}

fn as_decimal(value: f64) -> String {
    format!("rates are decimals, so write {} for {value}%", (value * 1e10).round() / 1e12)
}
