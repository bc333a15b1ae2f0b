#pragma once

#include <cmath>

#include "eigbicg/krylov/Cycle.hpp"
#include "eigbicg/vectors/Orthogonalize.hpp"

namespace EigBiCG {

/// Overwrites columns of norm one by rough solutions for them, unless it returns false.
template <class S>
bool solveRoughly(Workspace<S>& workspace, const Recipe& recipe, const Block& columns) {
  // What is left of the residual then oscillates, and so adds next to nothing to the solution.
  constexpr double drop = 0.5;
  constexpr int mostSteps = 75;
  RecycleSpace<S> none;
  Cycle<S> cycle(workspace, none, {recipe, nullptr, true}, columns);
  for (int lane = 0; lane < columns.cols(); ++lane) cycle.aim(lane, drop);
  for (int step = 0; step < mostSteps && cycle.running().any(); ++step) cycle.step();
  for (int lane = 0; lane < columns.cols(); ++lane) {
    if (cycle.outcome(lane) != Outcome::Reached) return false;
  }
  cycle.preconditionedCorrection(columns);
  return true;
}

/// Brings vectors nearer to the lowest eigenvectors of the matrix, by subspace iteration with its
/// inverse. The solves run in lanes, by a recipe with patches. A step that fails ends the
/// iteration, and is not used.
template <class S>
Block inverseIteration(Workspace<S>& workspace, const Recipe& recipe, Block vectors) {
  // Further steps hardly improve the pieces.
  constexpr int steps = 3;
  Backend<S>& backend = workspace.backend();
  for (int step = 0; step < steps; ++step) {
    const Block next = orthonormalizeAgainst(backend, {}, backend.clone(vectors));
    if (next.cols() < vectors.cols()) break;
    for (int first = 0; first < next.cols(); first += recipe.width) {
      const int count = std::min(recipe.width, next.cols() - first);
      if (!solveRoughly(workspace, recipe, next.columns(first, count))) return vectors;
    }
    vectors = next;
  }
  return vectors;
}

}  // namespace EigBiCG
