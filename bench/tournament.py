"""Races the defaults against Belos on every system of the public data, and lists the losses.

Each entry's result is kept in a folder, so a run that is interrupted goes on where it was.
"""
import argparse
import concurrent.futures
import dataclasses
import functools
import itertools
import json
import math
import os
import pathlib
import random
import re
from typing import Iterator, Optional

from harness import Report, data_folders, eigbicg, geometric_mean, heading, row
from performance_profile import profile_svg

GALLERY = ["convdiff2d,l=100,beta=1", "convdiff2d,l=100,beta=100", "convdiff3d,l=24,beta=1",
           "wilson,l=4"]
PRECONDITIONERS = ["none", "jacobi", "ilu0", "muelu"]
PEERS = ["bicgstab", "gmres", "gcrodr", "block-gmres"]
MOST_SYSTEMS = 128
SHORTEST_JUDGED = 0.01
# Our time over the fastest peer's, above which a race is lost
ALLOWED = 1.25
# The seconds that a peer may take for one system
PEER_LIMIT = 4
# A race that would take us more seconds than this is left out, so that the whole ends in time.
LONGEST_RACE = 20

Times = dict[str, Optional[float]]


@dataclasses.dataclass(frozen=True)
class Entry:
    name: str
    matrix: str
    preconditioner: str
    # "random", "points", or the file of the matrix's own right-hand sides
    sides: str

    def label(self) -> str:
        kind = self.sides if self.sides in ("random", "points") else "own"
        return f"{self.name}, {self.preconditioner}, {kind}"


def entries() -> Iterator[Entry]:
    matrices = {spec: (f"gallery:{spec}", "points") for spec in GALLERY}
    for folder in data_folders():
        for path in sorted([*folder.glob("*.mtx*"), *folder.glob("*.?ua"), *folder.glob("*/A0.*")]):
            name = path.name.split(".")[0]
            own = [*folder.glob(f"{name}_b.*"), *path.parent.glob("b0.*")]
            if not name.endswith("_b"):
                matrices[name if path.parent == folder else path.parent.name] = (
                    str(path), str(own[0]) if own else "points")
    for (name, (matrix, special)), preconditioner in itertools.product(matrices.items(),
                                                                       PRECONDITIONERS):
        yield from (Entry(name, matrix, preconditioner, sides) for sides in ["random", special])


@functools.cache
def order_of(matrix: str) -> int:
    return int(eigbicg(["solve", matrix, "--max-iters", "0"], check=False)["rows"])


def write_point_sources(path: pathlib.Path, rows: int) -> None:
    places = random.Random(1).sample(range(1, rows + 1), MOST_SYSTEMS)
    path.write_text(f"%%MatrixMarket matrix coordinate real general\n"
                    f"{rows} {MOST_SYSTEMS} {MOST_SYSTEMS}\n"
                    + "".join(f"{place} {j + 1} 1\n" for j, place in enumerate(places)))


def peer_seconds(run: Report, systems: int) -> Optional[float]:
    """None if the peer failed on one of them, or was stopped for being far behind another."""
    solved = all(system["converged"] for system in run["systems"][:systems])
    return float(run["cumulative_seconds"][systems - 1]) if run["systems"] and solved else None


def race(entry: Entry, folder: pathlib.Path) -> dict[str, Times]:
    """For each number of systems, each solver's seconds, or None where it did not solve them."""
    sides = ["--rhs", entry.sides]
    if entry.sides == "random":
        sides = ["--random-rhs", str(MOST_SYSTEMS)]
    elif entry.sides == "points":
        sides[1] = str(folder / f"{entry.label()}.mtx")
        write_point_sources(pathlib.Path(sides[1]), order_of(entry.matrix))
    problem = [entry.matrix, "--prec", entry.preconditioner, *sides, "--max-iters", "2000"]

    def compare(peers: list[str], *options: str, sample: int = 8) -> Report:
        return eigbicg(["compare", *problem, "--peers", ",".join(peers),
                        "--peer-systems", str(sample), "--peer-seconds", "0.1",
                        "--peer-limit", str(PEER_LIMIT), *options], check=False)

    def times(ours: Report, peers: list[Report], systems: int) -> Times:
        return {"eigbicg": ours["seconds"] if ours["converged"] else None, **dict.fromkeys(PEERS),
                **{run["solver"]: peer_seconds(run, systems) for run in peers}}

    def in_full(sampled: Times, systems: int) -> Times:
        """A sample can show that a peer is slower. To win, it must solve every system."""
        ahead = [name for name in PEERS
                 if (sampled[name] or math.inf) < (sampled["eigbicg"] or math.inf)]
        if not ahead:
            return sampled
        # A peer that is behind another solves only half of its sample.
        full = compare(ahead, "--systems", str(systems), sample=2 * systems)
        measured = times(full, full["runs"][1:], systems)
        return {**sampled, **{name: measured[name] for name in ["eigbicg", *ahead]}}

    # With one column, Block GMRES is GMRES.
    first = compare(PEERS[:-1], "--systems", "1", "--set", "Expected Systems=1")
    # compare runs without a preconditioner if this one fails.
    if first.get("preconditioner") != entry.preconditioner:
        return {}
    results = {"1": times(first, first["runs"][1:], 1)}
    if not any(results["1"].values()):
        return results
    # A peer that has failed on the first system is out. One that was only slow may catch up.
    rivals = [run["solver"] for run in first["runs"][1:] if run["converged"]
              or run["note"].startswith("stopped") and run["seconds"] < PEER_LIMIT]
    if "gmres" in rivals:
        rivals.append("block-gmres")
    for before, systems in [(1, 12), (12, MOST_SYSTEMS)]:
        # A later system takes about half the time of an earlier one.
        if (results[str(before)]["eigbicg"] or 0) * systems / before / 2 > LONGEST_RACE:
            break
        options = ["--systems", str(systems)]
        later = (compare(rivals, *options) if rivals
                 else eigbicg(["solve", *problem, *options], check=False))
        count = len(later["systems"])
        if str(count) not in results:
            results[str(count)] = in_full(times(later, later.get("runs", [])[1:], count), count)
        if count < systems:
            break
    return results


def result_of(entry: Entry, folder: pathlib.Path) -> dict[str, Times]:
    file = folder / f"{entry.label()}.json"
    if not file.exists():
        partial = file.with_suffix(".partial")
        partial.write_text(json.dumps(race(entry, folder)))
        partial.replace(file)
    result: dict[str, Times] = json.loads(file.read_text())
    return result


def report(results: dict[Entry, dict[str, Times]], folder: pathlib.Path) -> None:
    races = [(entry, int(systems), times) for entry, result in results.items()
             for systems, times in result.items() if any(times.values())]
    heading("Entry", "Systems", "Fastest Belos", "Its seconds", "Our time over its")
    losses = 0
    for entry, systems, times in races:
        seconds, peer = min((times[name] or math.inf, name) for name in PEERS)
        ours = times["eigbicg"] or math.inf
        if ours > ALLOWED * seconds and ours > SHORTEST_JUDGED:
            losses += 1
            row(entry.label(), systems, peer, f"{seconds:.2g}",
                f"{ours / seconds:.2f}" if times["eigbicg"] else "unsolved")
    print(f"\n{losses} losses in {len(races)} races that some solver finished")
    print(f"We finished {sum(times['eigbicg'] is not None for _, _, times in races)}")
    for count in [1, 12, MOST_SYSTEMS]:
        speeds = [min(times[name] or math.inf for name in PEERS) / (times["eigbicg"] or math.nan)
                  for _, systems, times in races if systems == count]
        if any(map(math.isfinite, speeds)):
            print(f"Systems: {count}. Mean speed against the fastest peer: "
                  f"{geometric_mean(filter(math.isfinite, speeds)):.2f}x")
    (folder / "profile.svg").write_text(
        profile_svg([times for _, systems, times in races if systems > 1]))


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=pathlib.Path, help="for the results and profile.svg")
    parser.add_argument("--only", default="", help="only the entries whose label matches this")
    parser.add_argument("--jobs", type=int, default=min(2, os.cpu_count() or 1),
                        help="entries that run at once")
    arguments = parser.parse_args()
    arguments.folder.mkdir(parents=True, exist_ok=True)
    chosen = [entry for entry in entries() if re.search(arguments.only, entry.label())]
    with concurrent.futures.ThreadPoolExecutor(arguments.jobs) as pool:
        results = pool.map(lambda entry: result_of(entry, arguments.folder), chosen)
        report(dict(zip(chosen, results)), arguments.folder)


if __name__ == "__main__":
    main()
