"""Times PETSc's BiCGStab and GMRES with ILU and with hypre, and its MUMPS, and prints JSON.

    /usr/bin/python3 petsc_peer.py MATRIX.mtx SYSTEMS

It needs Debian's python3-petsc4py-real and python3-scipy. Each iterative setting solves a few
random systems to a true residual of 1e-8. Its time is scaled to SYSTEMS, with the set-up counted
once. MUMPS gets all the systems in one call.
"""
import glob
import importlib
import json
import sys
import time
from typing import Any

TOLERANCE = 1e-8
SAMPLES = 3
BOOMER = "pc_hypre_boomeramg_"
PRECONDITIONERS = {
    "ILU(0)": {"pc_type": "ilu"},
    "hypre": {"pc_type": "hypre"},
    # What hypre's manual advises in three dimensions
    "hypre with HMIS": {"pc_type": "hypre", BOOMER + "coarsen_type": "HMIS",
                        BOOMER + "interp_type": "ext+i", BOOMER + "P_max": "4",
                        BOOMER + "agg_nl": "1"},
}


def load(module: str) -> Any:
    # Debian keeps petsc4py beside each flavour of PETSc.
    sys.path += glob.glob("/usr/lib/petscdir/*/*-real/lib/python3/dist-packages")
    return importlib.import_module(module)


def measure(petsc: Any, matrix: Any, method: str, name: str, systems: int) -> dict[str, Any]:
    options = petsc.Options()
    settings = {"ksp_type": method, "ksp_pc_side": "right", **PRECONDITIONERS[name]}
    for key, value in settings.items():
        options[key] = value
    solver = petsc.KSP().create()
    solver.setOperators(matrix)
    solver.setTolerances(rtol=TOLERANCE, max_it=2000)
    solver.setFromOptions()
    start = time.perf_counter()
    solver.setUp()
    set_up = time.perf_counter() - start

    x, b = matrix.createVecs()
    random = load("numpy").random.default_rng(1)
    seconds, worst = 0.0, 0.0
    for _ in range(SAMPLES):
        b.array = random.uniform(-1, 1, b.size)
        start = time.perf_counter()
        solver.solve(b, x)
        seconds += time.perf_counter() - start
        worst = max((b - matrix * x).norm() / b.norm(), worst)
        if not worst <= 2 * TOLERANCE:
            break
    for key in settings:
        del options[key]
    # PETSc stops on its recurrence, and is forgiven a near miss.
    return {"setting": f"{method}, {name}", "converged": worst <= 2 * TOLERANCE,
            "seconds": set_up + seconds / SAMPLES * systems}


def mumps_seconds(petsc: Any, matrix: Any, systems: int) -> float:
    shape = (matrix.size[0], systems)
    b = petsc.Mat().createDense(shape, array=load("numpy").random.default_rng(1).random(shape))
    x = b.duplicate()
    factors = petsc.PC().create()
    factors.setOperators(matrix)
    factors.setType("lu")
    factors.setFactorSolverType("mumps")
    start = time.perf_counter()
    factors.setUp()
    factors.getFactorMatrix().matSolve(b, x)
    seconds = time.perf_counter() - start
    if not (b - matrix * x).norm() <= TOLERANCE * b.norm():
        raise SystemExit("MUMPS has missed the tolerance")
    return seconds


def main() -> None:
    rows = load("scipy.io").mmread(sys.argv[1]).tocsr()
    petsc = load("petsc4py.PETSc")
    matrix = petsc.Mat().createAIJ(rows.shape, csr=(rows.indptr, rows.indices, rows.data))
    systems = int(sys.argv[2])
    print(json.dumps({"iterative": [measure(petsc, matrix, method, name, systems)
                                    for name in PRECONDITIONERS for method in ["bcgs", "gmres"]],
                      "mumps_seconds": mumps_seconds(petsc, matrix, systems)}))


if __name__ == "__main__":
    main()
