//! `quasiorder poly`.

use crate::error::Result;

#[derive(Clone, Copy, PartialEq, Eq, clap::ValueEnum)]
enum Kind {
    /// The minimal polynomial of 2cos(2pi/n), for n up to 50000
    Psi,
    /// The minimal polynomial of rho = 2cos(pi/n), for n up to 50000
    C,
    /// The monic Chebyshev polynomial, for n from 0 to 50000
    R,
    /// P*(n, x) over Z[rho], for odd n up to 1001
    #[value(alias = "p-star", alias = "p_star", alias = "p*")]
    Pstar,
}

#[derive(clap::Args)]
pub(super) struct Args {
    /// The polynomials' index
    #[arg(allow_negative_numbers = true)]
    n: String,
    /// Only these polynomials [default: all that n has]
    #[arg(long, value_enum, value_delimiter = ',', ignore_case = true)]
    kind: Vec<Kind>,
    /// Print JSON, with coefficients in ascending powers
    #[arg(long)]
    json: bool,
}

#[cfg(not(feature = "gmp"))]
pub(super) fn run(_: &Args) -> Result<()> {
    Err(crate::Error::usage("polynomials need GMP, and this build was made without the gmp feature"))
}

#[cfg(feature = "gmp")]
pub(super) fn run(args: &Args) -> Result<()> {
    use super::{
        console::{Out, note},
        gp_syntax::{in_integers, sum},
        json::Exact,
    };
    use crate::{
        algebra::{LARGEST_P_STAR, chebyshev_r, p_star, psi, rho_minimal_polynomial},
        expr::parse_u64,
    };
    use rug::Integer;
    use std::collections::BTreeMap;

    #[derive(serde::Serialize)]
    struct Json<'a> {
        n: u64,
        #[serde(flatten)]
        over_integers: BTreeMap<&'a str, Vec<Exact<&'a Integer>>>,
        #[serde(skip_serializing_if = "Option::is_none")]
        p_star: Option<Vec<Vec<Exact<&'a Integer>>>>,
    }

    let n = parse_u64(&args.n)?;
    let by_default = |kind| {
        args.kind.is_empty()
            && (n > 0 || kind == Kind::R)
            && (kind != Kind::Pstar || (n % 2 == 1 && n <= LARGEST_P_STAR))
    };
    let wanted = |kind| args.kind.contains(&kind) || by_default(kind);
    let over_rho = wanted(Kind::Pstar).then(|| p_star(n)).transpose()?;
    let compute = |kind, polynomial: fn(u64) -> Result<Vec<Integer>>| wanted(kind).then(|| polynomial(n)).transpose();
    let (psi, c) = rayon::join(|| compute(Kind::Psi, psi), || compute(Kind::C, rho_minimal_polynomial));
    let all = [
        ("psi", "Psi", format!("the minimal polynomial of 2*cos(2*Pi/{n})"), psi?),
        ("c", "C", format!("the minimal polynomial of rho = 2*cos(Pi/{n})"), c?),
        ("r", "R", format!("the monic Chebyshev polynomial of degree {n}"), compute(Kind::R, chebyshev_r)?),
    ];
    if args.kind.is_empty() && n % 2 == 1 && n > LARGEST_P_STAR {
        note(format_args!("P* is left out: it takes n up to {LARGEST_P_STAR}"));
    }
    let present =
        all.iter().filter_map(|(key, name, about, coefficients)| Some((key, name, about, coefficients.as_ref()?)));
    Out::with(|out| {
        if args.json {
            let over_integers =
                present.map(|(key, _, _, coefficients)| (*key, coefficients.iter().map(Exact).collect()));
            let p_star = over_rho.as_ref().map(|rows| rows.iter().map(|row| row.iter().map(Exact).collect()).collect());
            return out.json_line(&Json { n, over_integers: over_integers.collect(), p_star });
        }
        for (_, name, about, coefficients) in present {
            writeln!(out, "\\\\ {about}\n{name} = {};", in_integers(coefficients, "x"))?;
        }
        over_rho.iter().try_for_each(|coefficients| {
            let terms = coefficients.iter().map(|coefficient| in_integers(coefficient, "rho"));
            let bracketed = terms.map(|term| if term.contains(' ') { format!("({term})") } else { term });
            writeln!(out, "\\\\ P*({n}, x), where rho = 2*cos(Pi/{n})\nPstar = {};", sum(bracketed.collect(), "x"))
        })
    })
}
