//! One b as JSON, cycle by cycle. It is written as it is computed, since it may not fit in memory.

use super::{args::System, view::View};
use crate::{
    cli::console::Out,
    error::{Error, Result},
    sums::CycleRow,
    systems::{Cycle, Degrees},
};
use std::fmt::Display;

pub(super) fn print(out: &mut Out, view: &View) -> Result<()> {
    let orders = serde_json::to_string(&view.modulus.orders).map_err(Error::failed)?;
    let notes = serde_json::Value::from(view.notes.clone());
    write!(
        out,
        "{},\"complete\":{},\"notes\":{notes},\"cycles\":[",
        orders.trim_end_matches('}'),
        view.notes.is_empty()
    )?;
    let mut separator = "\n";
    let mut print = |cycle: Cycle, row: Option<&CycleRow>| {
        write!(
            out,
            "{}{{\"cycle\":{},\"seed\":{}",
            std::mem::replace(&mut separator, ",\n"),
            cycle.number,
            cycle.seed()
        )?;
        row.map_or(Ok(()), |row| sums(out, view, row))?;
        systems(out, view, cycle)?;
        write!(out, "}}")
    };
    if view.needs_sums() {
        view.for_each_row(|row| print(row.into(), Some(row)))?;
    } else {
        view.cycles()?.try_for_each(|cycle| print(cycle, None))?;
    }
    writeln!(out, "\n]}}")
}

/// `opening` ends with the array's key.
fn array(out: &mut Out, opening: &str, items: impl Iterator<Item: Display>, most: usize) -> Result<()> {
    out.list((&format!("{opening}:["), "]"), items, most, "")
}

fn sums(out: &mut Out, view: &View, row: &CycleRow) -> Result<()> {
    let CycleRow { coach_length, cycle_sum, sum_gcd, tour_length, .. } = row;
    write!(
        out,
        r#","coach_length":{coach_length},"cycle_sum":{cycle_sum},"sum_gcd":{sum_gcd},"tour_length":{tour_length}"#
    )?;
    if !view.shows(System::Tour) {
        return Ok(());
    }
    write!(out, r#","tour":{{"length":{tour_length}"#)?;
    if let Some(Degrees { modulus, by_residue, vertices_visited }) = Degrees::of(row) {
        write!(out, r#","vertices_visited":{vertices_visited},"modulus":{modulus}"#)?;
        array(out, r#","residues""#, by_residue.keys(), usize::MAX)?;
        array(out, r#","degrees""#, by_residue.values(), usize::MAX)?;
    }
    view.most_vertices.map_or(Ok(()), |most| array(out, r#","vertices""#, Cycle::from(row).euler_tour(), most))?;
    write!(out, "}}")
}

fn systems(out: &mut Out, view: &View, cycle: Cycle) -> Result<()> {
    let most = view.most_terms;
    if view.shows(System::Coach) {
        array(out, r#","coach":{"A""#, cycle.coach().map(|(a, _)| a), most)?;
        array(out, r#","K""#, cycle.coach().map(|(_, k)| k), most)?;
        write!(out, "}}")?;
    }
    if view.shows(System::Schick) {
        array(out, r#","signed_schick""#, cycle.signed_schick(), most)?;
        array(out, r#","schick""#, cycle.schick(), most)?;
        array(out, r#","diagonal_ratios""#, cycle.diagonal_ratios(), most)?;
    }
    if view.shows(System::Mds) {
        array(out, r#","mds""#, cycle.mds(), most)?;
    }
    if view.shows(System::Icos) {
        array(out, r#","icos":{"signs""#, cycle.icos().map(|term| term.sign), most)?;
        array(out, r#","indices""#, cycle.icos().map(|term| term.index), most)?;
        array(out, r#","values""#, cycle.icos().map(|term| term.value), most)?;
        write!(out, "}}")?;
    }
    Ok(())
}
