Stratimikos:
  Linear Solver Type: EigBiCG
  Linear Solver Types:
    EigBiCG:
      Convergence Tolerance: 1.0e-10
  Preconditioner Type: MueLu
  Preconditioner Types:
    MueLu:
      verbosity: none
      multigrid algorithm: unsmoothed
      "coarse: max size": 100
