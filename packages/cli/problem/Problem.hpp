#pragma once

#include <Teuchos_ParameterList.hpp>
#include <cmath>
#include <functional>
#include <memory>
#include <string>
#include <variant>
#include <vector>

#include "cli/input/Arguments.hpp"
#include "eigbicg/io/InputError.hpp"
#include "eigbicg/io/distribution/LocalRows.hpp"
#include "eigbicg/operators/CallersOperators.hpp"
#include "eigbicg/report/Report.hpp"

namespace EigBiCG::Cli {

/// What a job did. Each residual is |b - A x| / |b|, computed outside the solver.
struct Run {
  std::string solver;
  std::vector<SystemReport> systems;
  int spaceDimension = 0;
  std::vector<std::string> decisions;
  /// Why the solver could not take the problem, or the systems after those above.
  std::string refusal;
  /// The preconditioners that were built after the first, and the time that they took.
  int rebuilds = 0;
  double rebuildSeconds = 0;

  bool converged() const;
  double seconds() const;
  std::int64_t products() const;
  double worstResidual() const;
};

/// A solver and how to call it. Its functions may be null, and must answer alike on all ranks.
struct Job {
  std::string solver = "eigbicg";
  Teuchos::ParameterList parameters;
  /// The leading right-hand sides to solve.
  int systems = 0;
  /// The columns that each call to solve() gets.
  int columnsPerCall = 1;
  /// Whether each call starts from the solution before it, and not from zero.
  bool fromPrevious = false;
  Rebuild rebuild = Rebuild::Always;
  /// The direct solver declines a factorization that is sure to take longer.
  double factorizationSeconds = HUGE_VAL;
  /// A saved space to start from.
  std::string spaceFile;
  std::function<void(int column, const SystemReport&)> progress;
  /// Asked after each call: whether to leave the remaining systems out.
  std::function<bool(const Run&)> enough;
  /// Asked within the solves: whether to give up on all that are not finished.
  std::function<bool(const Run&)> abandon;
};

/// The operators and right-hand sides, for code that drives the method's parts itself.
template <class S>
struct Bench {
  std::function<std::unique_ptr<CallersOperators<S>>()> makeOperators;
  Block b;
};

/// A preconditioner cannot be built for this matrix.
struct UnsuitablePreconditioner : InputError {
  using InputError::InputError;
};

/// One or more matrices with their preconditioners and right-hand sides, real or complex. This
/// interface keeps Tpetra, which is slow to compile, out of the commands.
class Problem {
 public:
  virtual ~Problem() = default;

  virtual Shape shape() const = 0;
  virtual int systems() const = 0;
  /// How many of them have a random right-hand side.
  virtual int randomSystems() const = 0;
  virtual bool hermitian() const = 0;
  /// Whether the systems have several matrices, each of which could have its own preconditioner.
  virtual bool mayRebuild() const = 0;
  /// Builds the first preconditioner of the jobs that follow, and returns the seconds that this
  /// took. It may throw UnsuitablePreconditioner. If a later one is unsuitable, the job ends there.
  virtual double usePreconditioner(const PreconditionerChoice& choice) = 0;
  /// Solves with a new solver.
  virtual Run solve(const Job& job) = 0;
  virtual std::variant<Bench<double>, Bench<Complex>> bench() = 0;

  // These refer to the last job.
  /// Those of the systems that it took.
  virtual void writeSolutions(const std::string& path) const = 0;
  virtual std::vector<Eigenvalue> findEigenpairs(const EigenRequest& request) = 0;
  /// Those that were last found. They are complex if any eigenvalue is.
  virtual void writeEigenvectors(const std::string& path, bool left) const = 0;
  virtual void saveSpace(const std::string& path) const = 0;
  virtual double memoryBound() = 0;
  virtual void releaseSolver() = 0;
};

/// Without right-hand sides from a flag or the matrix file, it draws `defaultSystems` random ones.
std::unique_ptr<Problem> loadProblem(const Arguments& arguments, int defaultSystems);

}  // namespace EigBiCG::Cli
