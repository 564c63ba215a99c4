//! The workbook's own random numbers, which must be followed digit for digit.

/// Three congruential generators and a shuffling table.
#[derive(Debug, Clone)]
pub(super) struct Stream {
    high: u32,
    low: u32,
    slot: u32,
    table: [f64; 97],
}

impl Stream {
    /// Seeds above 54,773 are outside the workbook's scheme.
    pub(super) fn new(seed: u32) -> Self {
        let first = next_high(54_773 - seed);
        let high = next_high(first);
        let mut stream =
            Self { high, low: first % 134_456, slot: high % 243_000, table: [0.0; 97] };
        for at in 0..97 {
            stream.table[at] = stream.advance();
        }
        stream
    }

    #[inline]
    fn advance(&mut self) -> f64 {
        self.high = next_high(self.high);
        self.low = (8121 * self.low + 28_411) % 134_456;
        // These decimals are the workbook's, and not quite the reciprocals of the moduli.
        (f64::from(self.high) + f64::from(self.low) * 0.000_007_437_377_3) * 0.000_003_858_024_7
    }

    #[inline]
    fn uniform(&mut self) -> f64 {
        let fresh = self.advance();
        self.slot = (4561 * self.slot + 51_349) % 243_000;
        let fresh = if fresh > 0.0 && fresh < 1.0 { fresh } else { 1.0 + fresh.floor() - fresh };
        std::mem::replace(&mut self.table[(97 * self.slot / 243_000) as usize], fresh)
    }

    /// The next standard normals.
    #[inline]
    pub(super) fn normals<const N: usize>(&mut self) -> [f64; N] {
        std::array::from_fn(|_| inverse_normal(self.uniform()))
    }
}

fn next_high(x: u32) -> u32 {
    (7141 * x + 54_773) % 259_200
}

/// Acklam's approximation without its refinement step: a better one would not match the workbook.
#[inline]
fn inverse_normal(p: f64) -> f64 {
    #[rustfmt::skip]
    const CENTER: [[f64; 6]; 2] = [
        [-39.6968302866538, 220.946098424521, -275.928510446969, 138.357751867269, -30.6647980661472, 2.50662827745924],
        [-54.4760987982241, 161.585836858041, -155.698979859887, 66.8013118877197, -13.2806815528857, 1.0],
    ];
    #[rustfmt::skip]
    const TAIL: [[f64; 6]; 2] = [
        [-0.00778489400243029, -0.322396458041136, -2.40075827716184, -2.54973253934373, 4.37466414146497, 2.93816398269878],
        [0.0, 0.00778469570904146, 0.32246712907004, 2.445134137143, 3.75440866190742, 1.0],
    ];
    let polynomial = |c: &[f64; 6], x: f64| c[1..].iter().fold(c[0], |sum, c| sum * x + c);
    let tail = |p: f64| {
        let q = (-2.0 * libm::log(p)).sqrt();
        polynomial(&TAIL[0], q) / polynomial(&TAIL[1], q)
    };
    if p < 0.02425 {
        tail(p)
    } else if p > 0.97575 {
        -tail(1.0 - p)
    } else {
        let q = p - 0.5;
        q * polynomial(&CENTER[0], q * q) / polynomial(&CENTER[1], q * q)
    }
}

#[cfg(test)]
mod tests {
    use super::Stream;

    /// Expected values: a separate implementation that reproduces the workbook's output files.
    #[test]
    fn the_first_draws_of_scenario_one() {
        let mut rates = Stream::new(200);
        let uniforms = [(); 3].map(|()| rates.uniform());
        assert_eq!(uniforms, [0.36369831640827116, 0.09363929651312108, 0.7524739794731281]);
        assert_eq!(Stream::new(10_200).uniform(), 0.5287076334989199);

        let expected = [-0.34859067018371, -1.31867259234228, 0.68229562158598];
        for (normal, expected) in Stream::new(200).normals::<3>().into_iter().zip(expected) {
            assert!((normal - expected).abs() < 1e-13);
        }
    }
}
