#!/usr/bin/env python3
"""Prints tables of docs/performance.md. Every ratio comes from one run of one machine."""
import argparse
from typing import Callable

from deflation_gain import later_products
from harness import eigbicg, heading, locate, row
from preconditioned import preconditioned
from workloads import workloads


def gcrodr() -> None:
    heading("Problem", "Solver", "Products", "Seconds", "Peak MB")
    for name in ["poisson3Da", "wang4", "convdiff2d,l=150,beta=1"]:
        race = ["compare", locate(name), "--prec", "ilu0", "--random-rhs", "32", "--peers"]
        columns, peer = eigbicg([*race, "gcrodr", "--one-at-a-time",
                                 "--peer-systems", "32"])["runs"]
        together = eigbicg([*race, "cg"])["runs"][0]
        for solver, run in [(f"GCRODR, {peer['setting']}", peer),
                            ("EigBiCG, a column at a time", columns),
                            ("EigBiCG, one call", together)]:
            row(name, solver, run["total_products"], f"{run['total_seconds']:.2g}",
                f"{run['peak_megabytes']:.0f}")


def ranks() -> None:
    """Products only, so the ranks may share cores."""
    heading("Ranks", "Direct coarse solve", "Multigrid")
    for count in [2, 4, 8, 16]:
        row(count, *(round(later_products(eigbicg(
            ["solve", locate("convdiff2d,l=300,beta=1"), "--prec", "ilu0", "--random-rhs", "18",
             "--set", "Deflation=Patches", "--set", f"Coarse Solver={solver}"], count)))
            for solver in ["Direct", "Multigrid"]))


def main() -> None:
    tables: dict[str, Callable[[], None]] = {
        table.__name__: table for table in [preconditioned, workloads, gcrodr, ranks]}
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("table", nargs="+", choices=tables)
    for name in parser.parse_args().table:
        tables[name]()
        print()


if __name__ == "__main__":
    main()
