"""Plots a race between classes: each one's lead over the mean of all, against x.

    quasiorder groups DIR --out race.parquet
    scripts/python-env.sh python scripts/plot_race.py race.parquet race.svg

The groups need the keys `class` and `x`, as from `--group-by 'b % 8 as class, round_up(b, 2) as x'`. Other keys are summed over.
"""

import argparse
from pathlib import Path

import polars as pl
from matplotlib import rc_context
from matplotlib.figure import Figure


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("groups", type=Path, help="a Parquet file of groups")
    parser.add_argument("plot", type=Path, help="the SVG file to write")
    args = parser.parse_args()
    groups = pl.read_parquet(args.groups, columns=["class", "x", "count"]).cast(pl.Int64).sort("class")
    counts = groups.pivot("class", index="x", values="count", aggregate_function="sum").fill_null(0).sort("x")
    totals = counts.drop("x").select(pl.all().cum_sum())
    mean = totals.mean_horizontal()
    # If each row fell into a class by chance, this would be the standard error of a lead.
    error = (mean * (1 - 1 / totals.width)).sqrt()

    figure = Figure(figsize=(8, 3.6), layout="constrained")
    axes = figure.subplots()
    for total in totals:
        axes.semilogx(counts["x"], (total - mean) / error, linewidth=1.1, label=total.name)
    axes.set(xlabel="x", ylabel="lead over the mean, in standard errors")
    axes.grid(alpha=0.3)
    figure.legend(title="class", loc="outside right center")
    with rc_context({"svg.fonttype": "none"}):
        figure.savefig(args.plot, format="svg", metadata={"Date": None, "Creator": None})


if __name__ == "__main__":
    main()
