#pragma once

#include <optional>

#include "cli/input/Arguments.hpp"
#include "eigbicg/gallery/Gallery.hpp"

namespace EigBiCG::Cli {

/// This rank's rows of a matrix and of its right-hand sides.
struct MatrixData {
  std::string name;
  ModelProblem matrix;
  std::optional<DenseRows> rhs;
  /// The powers of two that --scale-rows has divided the rows by. Empty without it.
  std::vector<int> rowExponents;
};

struct ProblemData {
  /// All of one order.
  std::vector<MatrixData> sequence;
  /// For each matrix that has no `rhs`.
  int randomColumns = 0;
  /// How the files were read, where they leave that open.
  std::vector<std::string> notes;
  std::optional<DenseRows> nearNullSpace = std::nullopt;
  std::optional<MatrixData> preconditionerMatrix = std::nullopt;

  bool complex() const;
};

/// What follows "gallery:" in a matrix argument, if that is how it starts.
std::optional<std::string> gallerySpec(const std::string& matrix);

/// Collective.
ProblemData readProblemData(const Arguments& arguments, int defaultSystems);

}  // namespace EigBiCG::Cli
