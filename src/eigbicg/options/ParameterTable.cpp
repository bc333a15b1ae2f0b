#include "eigbicg/options/ParameterTable.hpp"

#include <algorithm>
#include <limits>

namespace EigBiCG {
namespace {

constexpr double unbounded = std::numeric_limits<int>::max();
constexpr double largestWindow = 10000;

template <class T>
Parameter plain(const char* name, T Options::*field, T fallback, const char* help) {
  const auto store = [field](const Parameter::Value& value, Options& options) {
    options.*field = std::get<T>(value);
  };
  return {name, fallback, help, 0, 0, {}, store};
}

template <class T>
Parameter number(const char* name, T Options::*field, double fallback, double least, double most,
                 const char* help) {
  Parameter parameter = plain(name, field, static_cast<T>(fallback), help);
  parameter.least = least;
  parameter.most = most;
  return parameter;
}

/// The first choice is the default.
template <class Enum>
Parameter choice(const char* name, Enum Options::*field, const std::vector<std::string>& choices,
                 const char* help) {
  const auto store = [field, choices](const Parameter::Value& value, Options& options) {
    const auto found = std::find(choices.begin(), choices.end(), std::get<std::string>(value));
    options.*field = static_cast<Enum>(found - choices.begin());
  };
  return {name, choices.front(), help, 0, 0, choices, store};
}

// NOLINTNEXTLINE(readability-function-size): one table, and no logic
std::vector<Parameter> makeTable() {
  const std::vector<std::string> scalings = {"Auto", "Norm of Initial Residual",
                                             "Norm of Preconditioned Initial Residual",
                                             "Norm of RHS", "None"};
  return {
      number("Convergence Tolerance", &Options::tolerance, defaultTolerance, 0, unbounded,
             "The scaled norm of the true residual at which a system has converged."),
      number("Maximum Iterations", &Options::maximumIterations, 1000, 0, unbounded,
             "The most iterations for one system."),
      choice("Convergence Criterion", &Options::criterion, {"Residual", "Backward Error"},
             "Backward Error scales the residual by ‖A‖ ‖x‖ + ‖b‖, with a Lanczos estimate of "
             "‖A‖ from below."),
      choice("Explicit Residual Scaling", &Options::explicitScaling, scalings,
             "What the residual is divided by. If several scalings are named, the strictest "
             "holds; if none is, the norm of the initial residual."),
      choice("Implicit Residual Scaling", &Options::implicitScaling, scalings,
             "Likewise, with the plain initial residual in place of the preconditioned one. As in "
             "Belos, it also scales the residual after a left preconditioner, by default by its "
             "initial norm."),
      choice("Residual Scaling", &Options::scaling, scalings,
             "Another name for Implicit Residual Scaling."),
      plain("Scaled Residual Test", &Options::testsScaledRows, true,
            "The residual with each row divided by its largest entry must meet 10 times the "
            "tolerance too."),

      choice("Deflation", &Options::deflation,
             {"Auto", "Initial Guess", "Projected", "Galerkin", "Patches", "None"},
             "Initial Guess is the paper's oblique correction at each restart, and Galerkin the "
             "same with right vectors only. Projected deflates at every step. Patches cuts the "
             "space's lowest vectors into pieces, or known vectors if there is no space. None "
             "neither harvests nor deflates."),
      choice("Coarse Solver", &Options::coarseSolving, {"Auto", "Direct", "Multigrid"},
             "How the patches' coarse system is solved. Direct factorizes it on each rank. Auto "
             "does so if that is cheap, and otherwise takes a multigrid cycle. Multigrid "
             "distributes it for a cycle of MueLu, as Auto does on more than 4 ranks; on one rank, "
             "without MueLu or with complex scalars it is like Auto."),
      number("Num Blocks", &Options::blocks, automatic, 3, largestWindow,
             "The window size m, beside another parameter of the harvest. It must exceed twice Num "
             "Eigenvectors. By itself or in a list for GMRES, it is a restart length, which only "
             "Flexible Gmres obeys."),
      number("Num Eigenvectors", &Options::eigenvectors, automatic, 1, largestWindow / 2 - 1,
             "The vectors k harvested in one solve."),
      number("Num Harvest Solves", &Options::harvestSolves, automatic, 0, unbounded,
             "How many systems are solved with a harvest, n1."),
      number("Num Recycled Blocks", &Options::spaceSize, automatic, 0, largestWindow,
             "The most vectors in the space. A full space is compressed to make room."),
      number("Biorthogonality Tolerance", &Options::biorthogonalityTolerance, automatic, 0,
             unbounded,
             "btol: the window stops when it has lost this much biorthogonality. 0 never stops "
             "it."),
      number("Restart Tolerance", &Options::restartTolerance, automatic, 0, 0.5,
             "rtol: a deflated solve restarts and deflates again each time its residual has "
             "fallen by this factor. 0 never restarts."),
      plain("Rebiorthogonalize", &Options::rebiorthogonalize, false,
            "Biorthogonalize the window and recompute its projected matrix before the final Ritz "
            "step, at up to m products a harvest. It implies Left Vectors."),
      choice("Left Vectors", &Options::leftVectors, {"Auto", "Yes", "No"},
             "Whether the harvest keeps left vectors, which eigentriplets need. Auto keeps them "
             "unless Deflation is Galerkin, Projected or Patches, or products are the main cost."),
      plain("Hermitian", &Options::hermitian, false,
            "Use eigCG and deflated CG. The matrix and the preconditioner must be Hermitian "
            "positive definite."),
      plain("Flexible Gmres", &Options::flexible, false,
            "The right preconditioner may vary from step to step, as an inner iteration does. "
            "Flexible GMRES then solves, without a space."),
      number("Num Stored Solutions", &Options::storedSolutions, automatic, 0, 1000,
             "The most earlier solutions that a new system may start from. The default is up to 32 "
             "if Deflation is Auto, and otherwise none."),
      plain("Kept State", &Options::keepsState, false,
            "What a solver has learned passes to the next one that is made from this list. Give "
            "EigBiCG::keptState() instead of true if the list is copied for each. In Stratimikos "
            "the default is true."),
      plain("Transposed", &Options::transposed, false,
            "The next solves are of Aᴴ x = b. It may be turned on and off between the solves of "
            "one solver."),
      plain("Reuse Preconditioner", &Options::reusesPreconditioner, false,
            "In Stratimikos, a new matrix keeps the last preconditioner until the iterations that "
            "this adds have cost as much as building one."),

      number("Block Size", &Options::blockSize, automatic, 1, unbounded,
             "Columns solved together after the harvest, up to 16. The default is 16 with Tpetra, "
             "and 1 with other vectors."),
      choice(
          "Inner Precision", &Options::innerPrecision, {"Auto", "Full", "Single"},
          "The precision of the iterations after the harvest. Single needs a matrix and "
          "preconditioners that run on the kernels, and gives way to Full where it cannot work."),
      number("Expected Systems", &Options::expectedSystems, automatic, 1, unbounded,
             "A hint of how many systems will be solved in all, over all calls."),
      number("Operator Cost", &Options::operatorCost, automatic, 1, unbounded,
             "A hint of what the operator and preconditioners cost, as the entries a row of a "
             "sparse matrix that costs the same. Without it, an operator that has no entries is "
             "timed. With it, no decision depends on the clock."),
      number("Memory Limit", &Options::memoryLimit, automatic, 0, unbounded,
             "Megabytes, over all ranks, that the solver adds to the problem at most, unless sizes "
             "that you set take more. The default follows the memory that the process may use."),

      number("Verbosity", &Options::verbosity, 0, 0, 127, "A sum of Belos::MsgType values."),
      number("Output Style", &Options::outputStyle, 0, 0, 2, "A Belos::OutputType value."),
      number("Output Frequency", &Options::outputFrequency, -1, 0, unbounded,
             "Iterations between status lines. Below 1, only the last is printed."),
      plain("Show Maximum Residual Norm Only", &Options::showMaximumOnly, false,
            "Print only the largest residual of a batch."),
      plain("Timer Label", &Options::timerLabel, std::string("Belos"),
            "The prefix of the timers' names."),
      plain("Record History", &Options::recordHistory, false,
            "Keep each system's residual at every iteration in its report."),
      number("Write Systems", &Options::writtenSystems, 0, 0, 999999,
             "Write the first so many systems of this run into a folder, for eigbicg compare."),
      plain("Systems Folder", &Options::systemsFolder, std::string("eigbicg-systems"),
            "The folder in which each run gets its own."),
  };
}

}  // namespace

const std::vector<Parameter>& parameterTable() {
  static const std::vector<Parameter> table = makeTable();
  return table;
}

}  // namespace EigBiCG
