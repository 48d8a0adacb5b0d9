//! `quasiorder show`.

mod args;
mod json;
mod text;
mod view;

use super::console::Out;
use crate::{
    error::{Error, Result},
    expr::parse_u64,
    order::Modulus,
    systems::check,
};
pub(super) use args::Args;
use view::View;

/// b, and the number of one of its cycles.
pub(super) fn modulus_and_cycle(b: &str, cycle: Option<&str>) -> Result<(Modulus, Option<u64>)> {
    let modulus = Modulus::new(parse_u64(b).map_err(|error| error.at("b"))?)?;
    match cycle.map(parse_u64).transpose().map_err(|error| error.at("--cycle"))? {
        Some(number) if !(1..=modulus.coach_count()).contains(&number) => Err(Error::usage(format!(
            "there is no cycle {number}: those of b = {} run from 1 to {}",
            modulus.b(),
            modulus.coach_count()
        ))),
        number => Ok((modulus, number)),
    }
}

pub(super) fn run(args: &Args) -> Result<()> {
    let (modulus, cycle) = modulus_and_cycle(&args.b, args.cycle.as_deref())?;
    if !args.check {
        let view = View::new(modulus, cycle, args)?;
        return Out::with(|out| if args.json { json::print(out, &view) } else { text::print(out, &view) });
    }
    let results = check(modulus)?;
    let holds = results.iter().all(|&(_, holds)| holds);
    Out::with(|out| {
        if args.json {
            let checks: Vec<_> = results
                .iter()
                .map(|(statement, holds)| serde_json::json!({ "statement": statement, "holds": holds }))
                .collect();
            return out.json(&serde_json::json!({ "b": modulus.b(), "ok": holds, "checks": checks }));
        }
        results
            .iter()
            .try_for_each(|(statement, holds)| writeln!(out, "{:<7}{statement}", if *holds { "ok" } else { "WRONG" }))
    })?;
    if holds {
        Ok(())
    } else {
        Err(Error::failed(format!("a theorem fails for b = {}, which is a fault in this program", modulus.b())))
    }
}
