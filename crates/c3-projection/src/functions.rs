//! The functions that options are priced with, written without branches so that the compiler can put them on vectors.
//! `libm`'s cannot be, and took most of a RILA's run.

/// The natural log, its inverse, and the standard normal distribution.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
pub enum Function {
    Log,
    Exp,
    Normal,
}

/// ln 2 in two parts, of which the first times any exponent is exact.
const LN_2: [f64; 2] = [f64::from_bits(0x3fe6_2e42_fee0_0000), 1.908_214_929_270_587_7e-10];
/// Added to a whole number, this leaves it in the lowest bits.
const SHIFT: f64 = (3_u64 << 51) as f64;

/// Highest power first.
#[inline(always)]
fn polynomial<const N: usize>(coefficients: [f64; N], x: f64) -> f64 {
    let mut sum = coefficients[0];
    for coefficient in &coefficients[1..] {
        sum = sum * x + coefficient;
    }
    sum
}

/// 1 / 13!, ..., 1 / 0!; and 1 / 21, 1 / 19, ..., 1.
const SERIES: ([f64; 14], [f64; 11]) = {
    let (mut of_exp, mut of_log, mut n) = ([1.0; 14], [1.0; 11], 1);
    while n < 14 {
        of_exp[13 - n] = of_exp[14 - n] / n as f64;
        if n < 11 {
            of_log[10 - n] = 1.0 / (2 * n + 1) as f64;
        }
        n += 1;
    }
    (of_exp, of_log)
};

/// Level beyond 700 either way.
#[inline(always)]
pub(crate) fn exp(x: f64) -> f64 {
    let x = x.clamp(-700.0, 700.0);
    let shifted = x * std::f64::consts::LOG2_E + SHIFT;
    let (twos, power) =
        (shifted - SHIFT, f64::from_bits(shifted.to_bits().wrapping_add(1023) << 52));
    polynomial(SERIES.0, x - twos * LN_2[0] - twos * LN_2[1]) * power
}

/// Of a positive, normal number.
#[inline(always)]
pub(crate) fn log(x: f64) -> f64 {
    const LEAST: u64 = std::f64::consts::FRAC_1_SQRT_2.to_bits();
    let bits = x.to_bits().wrapping_add(1_f64.to_bits() - LEAST);
    let twos = f64::from_bits(SHIFT.to_bits() | bits >> 52) - SHIFT - 1023.0;
    let near_one = f64::from_bits((bits & ((1 << 52) - 1)) + LEAST);
    let ratio = (near_one - 1.0) / (near_one + 1.0);
    // The last term passes on a NaN.
    twos * LN_2[0] + (2.0 * ratio * polynomial(SERIES.1, ratio * ratio) + twos * LN_2[1]) + x * 0.0
}

/// Source of the coefficients: Hart and others, Computer Approximations (1968), number 5666.
#[inline(always)]
pub(crate) fn normal(x: f64) -> f64 {
    #[rustfmt::skip]
    const RATIO: ([f64; 7], [f64; 8]) = (
        [0.0352624965998911, 0.700383064443688, 6.37396220353165, 33.912866078383, 112.079291497871, 221.213596169931, 220.206867912376],
        [0.0883883476483184, 1.75566716318264, 16.064177579207, 86.7807322029461, 296.564248779674, 637.333633378831, 793.826512519948, 440.413735824752],
    );
    let size = x.abs().clamp(0.0, 30.0);
    let tail = exp(-0.5 * size * size) * polynomial(RATIO.0, size) / polynomial(RATIO.1, size);
    if x > 0.0 { 1.0 - tail } else { tail }
}

#[cfg(test)]
mod tests {
    #[test]
    fn they_agree_with_libm() {
        for x in (-40_000..=40_000).map(|step| f64::from(step) / 1000.0) {
            let power = libm::exp(x);
            assert!((super::exp(x) / power - 1.0).abs() < 5e-16, "{x}");
            assert!((super::log(power) - libm::log(power)).abs() <= 5e-16 * x.abs(), "{x}");
            let expected = libm::erfc(-x / std::f64::consts::SQRT_2) / 2.0;
            assert!((super::normal(x) - expected).abs() < 1e-15, "{x}");
        }
    }
}
