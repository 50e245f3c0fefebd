//! Estimates and tests for small, noisy samples.
//!
//! Noise in timings multiplies and has a long tail, so ratios are estimated from logarithms with
//! the highest and lowest fifth trimmed: Yuen's test for independent samples, and Tukey and
//! McLaughlin's for the differences within pairs.

use serde::Serialize;
use statrs::distribution::{ContinuousCDF, StudentsT};

/// The fewest samples on each side from which an interval or a test is made.
pub const MIN_SAMPLES: usize = 3;

/// The confidence of every interval that is shown.
pub const CONFIDENCE: f64 = 0.95;

/// The centre and spread of a sample.
#[derive(Clone, Copy, Debug, PartialEq, Serialize)]
#[non_exhaustive]
pub struct Spread {
    /// The number of values.
    pub samples: usize,
    /// The median.
    pub median: f64,
    /// The median absolute deviation from it, given more than one value.
    pub deviation: Option<f64>,
    /// The least value.
    pub min: f64,
    /// The greatest value.
    pub max: f64,
}

impl Spread {
    /// The spread of some values, or `None` if there are none.
    pub fn of(values: &[f64]) -> Option<Self> {
        let values = sorted(values.iter().copied());
        let (&min, &max) = (values.first()?, values.last()?);
        let centre = median(&values);
        let deviations = sorted(values.iter().map(|value| (value - centre).abs()));
        Some(Self {
            samples: values.len(),
            median: centre,
            deviation: (values.len() > 1).then(|| median(&deviations)),
            min,
            max,
        })
    }
}

fn sorted(values: impl Iterator<Item = f64>) -> Vec<f64> {
    let mut values: Vec<_> = values.collect();
    values.sort_by(f64::total_cmp);
    values
}

fn median(sorted: &[f64]) -> f64 {
    f64::midpoint(sorted[(sorted.len() - 1) / 2], sorted[sorted.len() / 2])
}

/// An estimate of how many times larger one quantity is than another.
#[derive(Clone, Copy, Debug)]
pub struct Ratio {
    log: f64,
    error: Option<StandardError>,
}

#[derive(Clone, Copy, Debug)]
struct StandardError {
    variance: f64,
    freedom: f64,
}

impl Ratio {
    /// `new / base` from `(base, new)` pairs of positive values, each pair measured together.
    pub fn paired(pairs: &[(f64, f64)]) -> Option<Self> {
        Self::trimmed(pairs.iter().map(|(base, new)| new / base))
    }

    /// `new / base` from independent samples of positive values.
    pub fn independent(base: &[f64], new: &[f64]) -> Option<Self> {
        let base = Self::trimmed(base.iter().map(|value| value.recip()))?;
        Some(Self::product(&[base, Self::trimmed(new.iter().copied())?]))
    }

    /// The geometric mean of independent ratios. Its interval covers the noise in measuring these
    /// very ratios, and says nothing of others.
    pub fn geometric_mean(ratios: &[Self]) -> Option<Self> {
        let (product, count) = (Self::product(ratios), ratios.len() as f64);
        (!ratios.is_empty()).then(|| Self {
            log: product.log / count,
            error: product.error.map(|error| StandardError {
                variance: error.variance / (count * count),
                ..error
            }),
        })
    }

    fn trimmed(values: impl Iterator<Item = f64>) -> Option<Self> {
        let logs = sorted(values.map(f64::ln));
        if logs.is_empty() || !logs.iter().all(|log| log.is_finite()) {
            return None;
        }
        let cut = logs.len() / 5;
        let kept = &logs[cut..logs.len() - cut];
        let count = kept.len() as f64;
        let winsorised = || logs.iter().map(|x| x.clamp(kept[0], kept[kept.len() - 1]));
        let centre = winsorised().sum::<f64>() / logs.len() as f64;
        let squares: f64 = winsorised().map(|x| (x - centre).powi(2)).sum();
        Some(Self {
            log: kept.iter().sum::<f64>() / count,
            error: (logs.len() >= MIN_SAMPLES).then(|| StandardError {
                variance: squares / (count * (count - 1.0)),
                freedom: count - 1.0,
            }),
        })
    }

    /// The degrees of freedom are Welch and Satterthwaite's.
    fn product(factors: &[Self]) -> Self {
        let errors: Option<Vec<_>> = factors.iter().map(|factor| factor.error).collect();
        Self {
            log: factors.iter().map(|factor| factor.log).sum(),
            error: errors.map(|errors| {
                let variance: f64 = errors.iter().map(|error| error.variance).sum();
                let shares: f64 = errors.iter().map(|e| e.variance.powi(2) / e.freedom).sum();
                StandardError {
                    variance,
                    // Without any variance the quotient is NaN, which `max` passes over.
                    freedom: (variance * variance / shares).max(1.0),
                }
            }),
        }
    }

    /// The estimate.
    pub fn value(self) -> f64 {
        self.log.exp()
    }

    /// The estimate with its two-sided interval at a confidence such as 0.95.
    pub fn estimate(self, confidence: f64) -> Estimate {
        let margin = self.error.and_then(|error| {
            let student = StudentsT::new(0.0, 1.0, error.freedom).ok()?;
            Some(student.inverse_cdf(f64::midpoint(1.0, confidence)) * error.variance.sqrt())
        });
        Estimate {
            value: self.value(),
            low: margin.map(|margin| (self.log - margin).exp()),
            high: margin.map(|margin| (self.log + margin).exp()),
        }
    }

    /// The two-sided p-value for a true ratio of 1, or `None` with too few samples.
    pub fn p_value(self) -> Option<f64> {
        let error = self.error?;
        if error.variance == 0.0 {
            return Some(if self.log.abs() < 1e-12 { 1.0 } else { 0.0 });
        }
        let student = StudentsT::new(0.0, 1.0, error.freedom).ok()?;
        Some(2.0 * student.sf(self.log.abs() / error.variance.sqrt()))
    }
}

/// A ratio with its confidence interval, which is absent with too few samples.
#[derive(Clone, Copy, Debug, PartialEq, Serialize)]
pub struct Estimate {
    /// The estimate.
    pub value: f64,
    /// The lower end of the interval.
    pub low: Option<f64>,
    /// The upper end.
    pub high: Option<f64>,
}

impl Estimate {
    pub(crate) const fn exact(value: f64) -> Self {
        Self {
            value,
            low: None,
            high: None,
        }
    }

    pub(crate) fn bounds(self) -> Option<[f64; 2]> {
        Some([self.low?, self.high?])
    }

    /// The estimate and the ends of its interval.
    pub(crate) fn extremes(self) -> impl Iterator<Item = f64> {
        [Some(self.value), self.low, self.high]
            .into_iter()
            .flatten()
    }

    pub(crate) fn scaled(self, factor: f64) -> Self {
        Self {
            value: self.value * factor,
            low: self.low.map(|low| low * factor),
            high: self.high.map(|high| high * factor),
        }
    }

    /// Whether there is an interval, and 1 lies outside it.
    pub(crate) fn differs_from_one(self) -> bool {
        self.bounds()
            .is_some_and(|[low, high]| low > 1.0 || high < 1.0)
    }
}

/// Holm's correction: the chance that any true null hypothesis has a corrected p-value below α is
/// at most α.
pub fn holm(p_values: &[f64]) -> Vec<f64> {
    let mut ranked: Vec<_> = (0..p_values.len()).collect();
    ranked.sort_by(|&a, &b| p_values[a].total_cmp(&p_values[b]));
    let mut corrected = vec![0.0; p_values.len()];
    let mut highest = 0.0f64;
    for (rank, index) in ranked.into_iter().enumerate() {
        highest = highest.max(p_values[index] * (p_values.len() - rank) as f64);
        corrected[index] = highest.min(1.0);
    }
    corrected
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_spread_ignores_an_outlier() {
        let spread = Spread::of(&[4.0, 1.0, 100.0, 2.0]).unwrap();
        assert_eq!((spread.median, spread.deviation), (3.0, Some(1.5)));
        assert_eq!(Spread::of(&[1.0]).unwrap().deviation, None);
        assert_eq!(Spread::of(&[]), None);
    }

    #[test]
    fn three_pairs_give_students_interval() {
        // The logarithms 1, 2, 3 have a standard error of 1/√3, and t(0.975, 2) is 4.302653.
        let ratio = Ratio::paired(&[1.0f64, 2.0, 3.0].map(|log| (1.0, log.exp()))).unwrap();
        let high = ratio.estimate(0.95).high.unwrap().ln();
        assert!((high - (2.0 + 4.302_653 / 3f64.sqrt())).abs() < 1e-4);
        // With two degrees of freedom, p is 1 − t/√(2 + t²).
        assert!((ratio.p_value().unwrap() - (1.0 - (12.0f64 / 14.0).sqrt())).abs() < 1e-9);
    }

    #[test]
    fn trimming_drops_a_stall_and_two_samples_give_no_interval() {
        let ratio = Ratio::independent(&[1.0; 5], &[2.0, 2.0, 2.0, 2.0, 90.0]).unwrap();
        assert!((ratio.value() - 2.0).abs() < 1e-12);
        let few = Ratio::independent(&[1.0, 1.1], &[2.0, 2.1, 2.2]).unwrap();
        assert_eq!((few.p_value(), few.estimate(0.95).low), (None, None));
    }

    #[test]
    fn holm_steps_down() {
        assert_eq!(holm(&[0.25, 0.0625, 0.375]), [0.5, 0.1875, 0.5]);
    }
}
