#!/usr/bin/env python3
"""Prints the tables of docs/performance.md. Every ratio comes from one run of one machine."""
import argparse
from typing import Callable, Iterable

from harness import Report, eigbicg, geometric_mean, heading, locate, row
from preconditioned import preconditioned
from workloads import workloads

FILES = ["orsreg_1", "orsirr_1", "add20", "young1c", "qcd_conf5_1000", "wang4", "raefsky1",
         "poisson3Da", "cdde1", "FEM_3D_thermal1", "kim1"]
PLANE = "convdiff2d,l=300,beta=1"
WILSON = "wilson,l=8,beta=5.5,mass=-1.25"
PROJECTED = ["--set", "Deflation=Projected", "--set", "Num Recycled Blocks=128"]
FULL = ["--set", "Inner Precision=Full"]
UNDEFLATED = ["--set", "Deflation=None"]
BELOS = ["--peers", "bicgstab,gcrodr,gmres"]


def run(command: str, name: str, systems: int, options: list[str], ranks: int = 1) -> Report:
    """Files take Jacobi and 1e-8; model problems no preconditioner and 1e-10."""
    usual = ["--tol", "1e-10"] if "," in name else ["--prec", "jacobi"]
    return eigbicg([command, locate(name), *usual, "--random-rhs", str(systems), *options], ranks)


def mean(systems: Iterable[Report], key: str) -> float:
    values = [float(system[key]) for system in systems]
    return sum(values) / len(values)


def later(report: Report) -> list[Report]:
    return [system for system in report["systems"] if system["phase"] != "harvest"]


def peer_cell(peer: Report, ours: Report) -> str:
    if "total_seconds" not in peer:
        return "not run" if peer["note"].startswith("not run") else "stopped"
    if not peer["converged"]:
        return "failed"
    return f"{peer['total_seconds'] / ours['seconds']:.2g}x" + ("*" if peer["scaled"] else "")


def deflation() -> None:
    heading("Matrix", "BiCGStab products", "Projected, 128 vectors", "Fewer by", "Default products",
            "Default seconds", "BiCGStab time", "GCRODR time")
    gains = []
    for name in FILES:
        default = run("compare", name, 64, ["--peers", "bicgstab,gcrodr"])
        plain = mean(default["runs"][1]["systems"], "products")
        projected = mean(run("solve", name, 64, PROJECTED)["systems"][-16:], "products")
        gains.append(plain / projected)
        row(name, f"{plain:.0f}", f"{projected:.0f}", f"{gains[-1]:.2f}x",
            f"{mean(later(default), 'products'):.0f}", f"{default['seconds']:.2g}",
            *(peer_cell(peer, default) for peer in default["runs"][1:]))
    row("geometric mean", "", "", f"{geometric_mean(gains):.2f}x", "", "", "", "")
    for name in ["convdiff2d,l=200,beta=1", "convdiff2d,l=200,beta=20", WILSON]:
        plain = mean(run("solve", name, 4, ["--solver", "bicgstab"])["systems"], "products")
        projected = mean(later(run("solve", name, 24, PROJECTED)), "products")
        row(name, f"{plain:.0f}", f"{projected:.0f}", f"{plain / projected:.2f}x", "", "", "", "")


def speed() -> None:
    heading("Problem", "Systems", "Ranks", "Seconds", "Total", "After the harvest",
            "Fastest Belos", "Break-even", "Peak MB", "Bound MB")
    for name, variant, systems, options in [
            (PLANE, "", 256, BELOS),
            (PLANE, ", full precision", 256, [*FULL, "--peers", "bicgstab"]),
            (PLANE, ", one at a time", 128, ["--one-at-a-time", "--peers", "bicgstab"]),
            ("convdiff3d,l=64,beta=1", "", 128, BELOS), (WILSON, "", 100, BELOS),
            ("wang4", "", 256, BELOS), ("poisson3Da", "", 256, BELOS)]:
        for ranks in [1, 2]:
            report = run("compare", name, systems, options, ranks)
            fastest = next(peer for peer in report["runs"][1:] if peer["fastest_belos"])
            row(name + variant, systems, ranks, f"{report['seconds']:.3g}",
                f"{report['speedup']:.1f}x", f"{report['speedup_after_harvest']:.1f}x",
                f"{fastest['solver']}, {fastest['setting']}", fastest["break_even"],
                f"{report['runs'][0]['peak_megabytes']:.0f}",
                f"{report['memory_bound_megabytes']:.0f}")


def parts() -> None:
    heading("Solver", "Products a system", "ms a product", "ms a system", "Speed")
    one = ["--set", "Block Size=1"]
    three = ["--set", "Num Harvest Solves=3"]
    reference = 0.0
    for label, systems, options in [
            ("Belos BiCGStab", 3, ["--solver", "bicgstab"]),
            ("fused kernels, one column", 3, [*UNDEFLATED, *FULL, *one]),
            ("and deflation", 7, [*three, *FULL, *one]),
            ("and batches", 35, [*three, *FULL]),
            ("and single precision", 35, three)]:
        systems_after = later(run("solve", PLANE, systems, options))
        products, seconds = mean(systems_after, "products"), mean(systems_after, "seconds")
        reference = reference or seconds
        row(label, f"{products:.0f}", f"{1e3 * seconds / products:.3f}", f"{1e3 * seconds:.0f}",
            f"{reference / seconds:.1f}x")


def scaling() -> None:
    heading("Rows", "Systems", "ms a product after the harvest", "Peak MB", "Bound MB")
    fixed = ["--set", "Num Harvest Solves=1", "--set", "Num Eigenvectors=10", "--peers", "direct"]
    for side, systems in [(52, 17), (52, 81), (112, 17)]:
        report = run("compare", f"convdiff3d,l={side},beta=1", systems, fixed)
        each = mean(later(report), "seconds") / mean(later(report), "products")
        row(report["rows"], systems, f"{1e3 * each:.3f}",
            f"{report['runs'][0]['peak_megabytes']:.0f}", f"{report['memory_bound_megabytes']:.0f}")


def main() -> None:
    tables: dict[str, Callable[[], None]] = {
        table.__name__: table
        for table in [preconditioned, speed, workloads, parts, deflation, scaling]}
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("table", nargs="+", choices=tables)
    for name in parser.parse_args().table:
        tables[name]()
        print()


if __name__ == "__main__":
    main()
