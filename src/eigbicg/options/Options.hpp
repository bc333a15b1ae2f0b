#pragma once

#include <string>
#include <type_traits>
#include <vector>

#include "eigbicg/vectors/Patches.hpp"

namespace EigBiCG {

enum class Deflation { Auto, InitialGuess, Projected, Galerkin, Patches, None };
enum class InnerPrecision { Auto, Full, Single };
enum class Choice { Auto, Yes, No };
enum class Scaling { Auto, InitialResidual, PreconditionedInitialResidual, Rhs, None };
enum class Criterion { Residual, BackwardError };
/// The solver that a list was written for.
enum class Replaced { Unknown, Gmres, CG };

/// The value of a number that the solver is to choose.
inline constexpr int automatic = -1;

inline constexpr double defaultTolerance = 1e-8;

template <class T>
T orElse(T value, std::common_type_t<T> choice) {
  return value == automatic ? choice : value;
}

/// What the user should hear about a key of another solver.
struct Remark {
  std::string text;
  /// Whether it goes to the output stream, and not only among the decisions.
  bool notice = false;
};

/// The parameters, typed. ParameterTable.cpp has the name, default and meaning of each.
struct Options {
  double tolerance{};
  int maximumIterations{};
  Criterion criterion{};
  Scaling implicitScaling{};
  Scaling explicitScaling{};
  Scaling scaling{};
  bool testsScaledRows{};

  Deflation deflation{};
  CoarseSolving coarseSolving{};
  int blocks{};
  int eigenvectors{};
  int harvestSolves{};
  int spaceSize{};
  double biorthogonalityTolerance{};
  double restartTolerance{};
  bool rebiorthogonalize{};
  Choice leftVectors{};
  bool hermitian{};
  bool flexible{};
  int storedSolutions{};
  bool keepsState{};
  bool transposed{};
  bool reusesPreconditioner{};

  int blockSize{};
  InnerPrecision innerPrecision{};
  int expectedSystems{};
  double operatorCost{};
  double memoryLimit{};

  int verbosity{};
  int outputStyle{};
  int outputFrequency{};
  bool showMaximumOnly{};
  std::string timerLabel;
  bool recordHistory{};
  int writtenSystems{};
  std::string systemsFolder;

  Replaced replaced = Replaced::Unknown;

  /// Whether some parameter beside "Num Blocks" says what the harvests are to be like.
  bool shapesHarvest() const {
    return (deflation != Deflation::Auto && deflation != Deflation::None) ||
           eigenvectors != automatic || harvestSolves != automatic || spaceSize != automatic ||
           leftVectors == Choice::Yes || rebiorthogonalize;
  }
  bool choosesMethod() const { return deflation == Deflation::Auto && !hermitian; }
  /// Whether a harvest must keep the left vectors of BiCG, or check its window against them.
  bool needsBiCG() const {
    return leftVectors == Choice::Yes || rebiorthogonalize || biorthogonalityTolerance > 0;
  }
  bool allowsSingle() const {
    return innerPrecision == InnerPrecision::Single ||
           (innerPrecision == InnerPrecision::Auto && deflation != Deflation::InitialGuess);
  }
  /// m. In a list for GMRES, and by itself, "Num Blocks" is a restart length instead.
  int windowSize() const {
    return replaced != Replaced::Gmres && shapesHarvest() ? blocks : automatic;
  }

  /// On the last list that was given.
  std::vector<Remark> remarks;
};

}  // namespace EigBiCG
