//! The outputs of one row by plain evaluation, to hold the engine's against.

use super::{Row, history::Trail};
use crate::{
    arith::OddRange,
    expr::{Expr, Op, Variable},
    order::Orders,
    proof,
    query::{Column, Output, Settings, Stage},
    sums::CycleRow,
};

/// The row before is looked for among this many odd numbers.
const FARTHEST: u64 = 256;

/// What lies between `start` and b, unless that is far to seek or needs cycle sums.
fn plain_trail(settings: &Settings, start: u64, b: u64) -> Option<Trail> {
    let needs_sums = |part: &Expr| matches!(part, Expr::Apply(Op::Previous, _)) && Stage::of(part) > Stage::Orders;
    if !settings.conditions.at(Stage::Seeds..).is_empty()
        || settings.expressions().any(|expr| expr.parts().any(needs_sums))
    {
        return None;
    }
    let has_row = |&b: &u64| proof::gcd(b, settings.base.size()) == 1 && (!settings.primes || proof::is_prime(b));
    let count = OddRange::within(start, b - 2).map_or(0, OddRange::count);
    let mut dropped = 0;
    for earlier in (1..=count.min(FARTHEST)).map(|steps| b - 2 * steps).filter(has_row) {
        let orders = Orders::in_base(earlier, settings.base);
        if !orders.fails(settings.conditions.conjuncts()) {
            return Some(Trail { kept: Some(CycleRow { orders, ..CycleRow::default() }), dropped });
        }
        dropped += 1;
    }
    (count <= FARTHEST).then_some(Trail { kept: None, dropped })
}

/// Fails unless the value of each output, by its place, is what plain evaluation gives on `row`, in a range from `start` on.
pub(crate) fn compare_outputs(
    settings: &Settings,
    start: u64,
    row: &impl Row,
    found: impl Fn(usize) -> i128,
) -> Result<(), String> {
    let b = row.get(Column::B) as u64;
    let trail = settings.looks_back().then(|| plain_trail(settings, start, b)).flatten();
    let Trail { kept, dropped } = trail.unwrap_or_default();
    if trail.is_some() && kept.is_none() {
        return Err(format!("b = {b}: it has no row before it, and should be left out"));
    }
    let variable = |id| match id {
        Variable::SKIPPED => dropped.into(),
        Variable::EARLIER.. => kept.unwrap_or_default().get(Column::with_id(id - Variable::EARLIER)),
        _ => row.get(Column::with_id(id)),
    };
    for (at, Output { expr, .. }) in settings.outputs().iter().enumerate() {
        let expected = (trail.is_some() || expr.look_back().is_none()).then(|| expr.plain_value(&variable));
        if let Some(expected) = expected.filter(|expected| *expected != Ok(found(at))) {
            let truth = expected.map_or("has no value".into(), |value| format!("is {value}"));
            return Err(format!("b = {b}: {expr} is stored as {} but {truth}", found(at)));
        }
    }
    Ok(())
}
