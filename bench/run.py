#!/usr/bin/env python3
"""Prints tables of docs/performance.md. Every ratio comes from one run of one machine."""
import argparse
from typing import Callable

from deflation_gain import later_products
from harness import eigbicg, geometric_mean, heading, locate, row
from preconditioned import preconditioned
from workloads import workloads

FILES = ["orsreg_1", "orsirr_1", "add20", "young1c", "qcd_conf5_1000", "wang4", "raefsky1",
         "poisson3Da", "cdde1", "FEM_3D_thermal1", "kim1"]
PROJECTED = ["--set", "Deflation=Projected", "--set", "Num Recycled Blocks=128"]


def deflation() -> None:
    """What a space of whole vectors can gain, whatever it costs."""
    heading("Matrix", "BiCGStab products", "Projected, 128 vectors", "Fewer by")
    gains = []
    for name in FILES:
        problem = ["solve", locate(name), "--prec", "jacobi", "--random-rhs"]
        plain = eigbicg([*problem, "4", "--solver", "bicgstab"], check=False)["products"] / 4
        projected = later_products(eigbicg([*problem, "32", *PROJECTED]))
        gains.append(plain / projected)
        row(name, f"{plain:.0f}", f"{projected:.0f}", f"{gains[-1]:.2f}x")
    row("geometric mean", "", "", f"{geometric_mean(gains):.2f}x")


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
        table.__name__: table for table in [preconditioned, workloads, deflation, gcrodr, ranks]}
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("table", nargs="+", choices=tables)
    for name in parser.parse_args().table:
        tables[name]()
        print()


if __name__ == "__main__":
    main()
