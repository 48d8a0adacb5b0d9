//! Plots of a dataset's groups against each key.

use super::chart::{Axis, Chart, Points, Shape, extent};
use crate::stats::{GroupOverview, KeyProfile, KeyTotals};
use plotters::chart::SeriesLabelPosition::UpperRight;

/// A key with at most this many values gets a bar for each.
const MOST_BARS: usize = 24;

/// Each chart with the sentence on how to read it.
pub(super) fn group_plots(overview: &GroupOverview) -> Vec<(Chart, String)> {
    let sum_names = &overview.column_names[overview.keys.len() + 3..];
    let mut plots = Vec::new();
    for (profile, key) in
        overview.keys.iter().zip(&overview.column_names).filter(|(profile, _)| !profile.totals.is_empty())
    {
        let scope =
            if profile.is_cut { format!(", for its {} least values", profile.totals.len()) } else { String::new() };
        let mut plot = |title: &str, reading: &str, value: &dyn Fn(&KeyTotals) -> f64| {
            plots.push((chart(profile, key, title, value), format!("{reading} each value of {key}{scope}.")));
        };
        plot("count", "How many rows have", &|totals| totals.count);
        if profile.totals.len() > MOST_BARS {
            plot("least b", "The least b with", &|totals| totals.least_b);
        }
        for (at, name) in sum_names.iter().enumerate() {
            plot(&format!("{name} / count"), "The sum divided by the number of rows, for", &|totals| {
                totals.sums[at] / totals.count
            });
        }
    }
    plots
}

/// Logarithmic if the values are positive and spread widely, and then they become their logarithms.
fn axis(title: &str, values: &mut [f64], from_zero: bool) -> Axis {
    let (least, greatest) = extent(values.iter().copied());
    if least > 0.0 && greatest > 50.0 * least {
        values.iter_mut().for_each(|value| *value = value.log10());
        return Axis::logarithmic(
            &format!("{title} (logarithmic)"),
            values.iter().map(|value| value - 0.05 * f64::from(from_zero)),
        );
    }
    // Long labels would not fit beside the axis.
    let digits = least.abs().max(greatest.abs()).log10().floor();
    let (unit, title) =
        if digits >= 5.0 { (10f64.powf(digits), format!("{title} (× 1e{digits})")) } else { (1.0, title.into()) };
    values.iter_mut().for_each(|value| *value /= unit);
    let (least, greatest) = extent(values.iter().copied().chain(from_zero.then_some(0.0)));
    let margin = (0.05 * (greatest - least)).max(1e-3);
    Axis::linear(&title, if from_zero && least == 0.0 { 0.0 } else { least - margin }..greatest + margin)
}

fn chart(profile: &KeyProfile, key: &str, title: &str, value: &dyn Fn(&KeyTotals) -> f64) -> Chart {
    let mut heights: Vec<f64> = profile.totals.values().map(value).collect();
    let labels = || profile.totals.keys().map(i128::to_string);
    let has_room =
        heights.len() <= MOST_BARS && labels().map(|label| label.len()).max().unwrap_or(0) * heights.len() <= 60;
    let has_bars = has_room && heights.iter().all(|&height| height >= 0.0);
    let y = axis(title, &mut heights, has_bars);
    let mut places: Vec<f64> =
        profile.totals.keys().zip(0..).map(|(&key, at)| if has_room { at.into() } else { key as f64 }).collect();
    let x = if has_room { Axis::categories(key, labels()) } else { axis(key, &mut places, false) };
    let points: Points = places.into_iter().zip(heights).collect();
    let shape = if has_bars { Shape::Bars(points, 0.7) } else { Shape::Dots(points) };
    Chart { title: format!("{title} by {key}"), x, y, series: vec![(String::new(), 0, shape)], legend: UpperRight }
}
