# Lists of the kinds that applications use, for bench_applications.
Lists:
  "Short time steps, Gauss-Seidel":
    Problem: "convdiff3d,l=32,beta=10"
    Shift: 6.0
    Solver: Pseudo Block GMRES
    Settings: {Convergence Tolerance: 1.0e-5, Num Blocks: 40, Maximum Restarts: 5}
    Preconditioner: RELAXATION
    Preconditioner Settings: {"relaxation: type": Symmetric Gauss-Seidel}
  "Short time steps, multithreaded Gauss-Seidel":
    Problem: "convdiff3d,l=32,beta=10"
    Shift: 3.0
    Solver: Pseudo Block GMRES
    Settings: {Convergence Tolerance: 1.0e-6, Num Blocks: 40, Maximum Restarts: 5}
    Preconditioner: RELAXATION
    Preconditioner Settings: {"relaxation: type": MT Gauss-Seidel}
  "Transport, ILU(0)":
    Problem: "convdiff3d,l=32,beta=30"
    Solver: Pseudo Block GMRES
    Settings: {Convergence Tolerance: 1.0e-8, Num Blocks: 60, Maximum Restarts: 20}
    Preconditioner: RILUK
  "Transport, Schwarz":
    Problem: "convdiff2d,l=160,beta=100"
    Solver: Block GMRES
    Settings: {Convergence Tolerance: 1.0e-7, Block Size: 1, Num Blocks: 150}
    Preconditioner: SCHWARZ
    Preconditioner Settings: {subdomain solver name: ILUT, "schwarz: use reordering": true}
  "Transport, MueLu":
    Problem: "convdiff3d,l=32,beta=5"
    Solver: Pseudo Block GMRES
    Settings: {Convergence Tolerance: 1.0e-8, Num Blocks: 30}
    Preconditioner: MueLu
    Preconditioner Settings: {verbosity: none}
  "Diffusion, Jacobi":
    Problem: "convdiff3d,l=32,beta=0"
    Solver: Pseudo Block CG
    Settings: {Convergence Tolerance: 1.0e-8}
    Preconditioner: RELAXATION
  "Diffusion, MueLu with Chebyshev":
    Problem: "convdiff3d,l=32,beta=0"
    Solver: Pseudo Block CG
    Settings: {Convergence Tolerance: 1.0e-8}
    Preconditioner: MueLu
    Preconditioner Settings: {verbosity: none, "smoother: type": CHEBYSHEV}
