//! How exactly the terms of a series are computed.

#[derive(Clone, Copy, Debug)]
pub(in crate::sums) struct Precision {
    /// Multiplies the tolerance of every term. At 0, terms are as exact as double-double allows.
    pub slack: f64,
    /// Whether to take W from a second pair of theta series too, in case θ(1) is small.
    pub skew: bool,
}

/// Tried in turn. The first nearly always suffices.
pub(in crate::sums) const PRECISIONS: &[Precision] = &[
    Precision { slack: 1.0, skew: false },
    Precision { slack: 1e-4, skew: false },
    Precision { slack: 0.0, skew: true },
];
