//! One b as JSON, cycle by cycle. It is written as it is computed, since it may not fit in memory.

use super::{args::System, view::View};
use crate::{
    cli::{console::Out, json::Streamed},
    error::Result,
    order::Orders,
    sums::CycleRow,
    systems::{Cycle, Degrees},
};
use serde::{Serialize, Serializer, ser::SerializeMap};
use std::cell::RefCell;

#[derive(Serialize)]
struct Json<'a> {
    #[serde(flatten)]
    orders: Orders,
    cycles: Streamed<'a, CycleJson<'a>>,
    #[serde(flatten)]
    ending: Ending<'a>,
}

/// The keys that come after the cycles, when it is known whether an error has cut those short.
struct Ending<'a> {
    notes: &'a [String],
    outcome: &'a RefCell<Result<()>>,
}

struct CycleJson<'a> {
    view: &'a View,
    cycle: Cycle,
    row: Option<CycleRow>,
}

#[derive(Serialize)]
struct Coach {
    #[serde(rename = "A")]
    upper: Streamed<'static, u64>,
    #[serde(rename = "K")]
    lower: Streamed<'static, u32>,
}

#[derive(Serialize)]
struct Icos {
    signs: Streamed<'static, i8>,
    indices: Streamed<'static, u64>,
    values: Streamed<'static, f64>,
}

#[derive(Serialize)]
struct Tour {
    length: u128,
    #[serde(flatten)]
    visits: Option<Visits>,
    #[serde(skip_serializing_if = "Option::is_none")]
    vertices: Option<Streamed<'static, u64>>,
}

#[derive(Serialize)]
struct Visits {
    vertices_visited: u64,
    modulus: u64,
    residues: Vec<u64>,
    degrees: Vec<u64>,
}

/// An error in the first cycles prints nothing. A later one leaves a whole object that says so.
pub(super) fn print(out: &mut Out, view: &View) -> Result<()> {
    let outcome = RefCell::new(Ok(()));
    let cycles = if view.needs_sums() {
        let mut rows = view.rows();
        let first = rows.next().transpose()?;
        let later = rows.map_while(|row| row.map_err(|error| outcome.replace(Err(error))).ok());
        Streamed::new(first.into_iter().chain(later).map(|row| CycleJson {
            view,
            cycle: (&row).into(),
            row: Some(row),
        }))
    } else {
        Streamed::new(view.cycles()?.map(|cycle| CycleJson { view, cycle, row: None }))
    };
    out.json_line(&Json {
        orders: view.modulus.orders,
        cycles,
        ending: Ending { notes: &view.notes, outcome: &outcome },
    })?;
    outcome.into_inner()
}

impl Serialize for Ending<'_> {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        let mut notes = self.notes.to_vec();
        notes.extend(self.outcome.borrow().as_ref().err().map(ToString::to_string));
        let mut map = serializer.serialize_map(None)?;
        map.serialize_entry("complete", &notes.is_empty())?;
        map.serialize_entry("notes", &notes)?;
        map.end()
    }
}

impl CycleJson<'_> {
    fn terms<T>(&self, terms: impl Iterator<Item = T> + 'static) -> Streamed<'static, T> {
        Streamed::new(terms.take(self.view.most_terms))
    }

    fn tour(&self, row: &CycleRow) -> Tour {
        let visits = Degrees::of(row).map(|Degrees { modulus, by_residue, vertices_visited }| {
            let (residues, degrees) = by_residue.into_iter().unzip();
            Visits { vertices_visited, modulus, residues, degrees }
        });
        let vertices = self.view.most_vertices.map(|most| Streamed::new(self.cycle.euler_tour().take(most)));
        Tour { length: row.tour_length, visits, vertices }
    }
}

impl Serialize for CycleJson<'_> {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        let Self { view, cycle, row } = self;
        let mut map = serializer.serialize_map(None)?;
        map.serialize_entry("cycle", &cycle.number)?;
        map.serialize_entry("seed", &cycle.seed)?;
        if let Some(row) = row {
            map.serialize_entry("coach_length", &row.coach_length)?;
            map.serialize_entry("cycle_sum", &row.cycle_sum)?;
            map.serialize_entry("sum_gcd", &row.sum_gcd)?;
            map.serialize_entry("tour_length", &row.tour_length)?;
            if view.shows(System::Tour) {
                map.serialize_entry("tour", &self.tour(row))?;
            }
        }
        if view.shows(System::Coach) {
            let upper = self.terms(cycle.coach().map(|(a, _)| a));
            let lower = self.terms(cycle.coach().map(|(_, k)| k));
            map.serialize_entry("coach", &Coach { upper, lower })?;
        }
        if view.shows(System::Schick) {
            map.serialize_entry("signed_schick", &self.terms(cycle.signed_schick()))?;
            map.serialize_entry("schick", &self.terms(cycle.schick()))?;
            map.serialize_entry("diagonal_ratios", &self.terms(cycle.diagonal_ratios()))?;
        }
        if view.shows(System::Mds) {
            map.serialize_entry("mds", &self.terms(cycle.mds()))?;
        }
        if view.shows(System::Icos) {
            let signs = self.terms(cycle.icos().map(|term| term.sign));
            let indices = self.terms(cycle.icos().map(|term| term.index));
            let values = self.terms(cycle.icos().map(|term| term.value));
            map.serialize_entry("icos", &Icos { signs, indices, values })?;
        }
        map.end()
    }
}
