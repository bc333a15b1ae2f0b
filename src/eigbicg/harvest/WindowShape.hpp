#pragma once

namespace EigBiCG {

/// What a restart keeps beside the k Ritz vectors: those of the step before, as in the paper, or
/// k/2 vectors of the Krylov space of T^-1 on its last unit vector. Both stand for the vectors
/// (T - s I)^-1 e_last that later Ritz vectors are made of; the second spares an eigenproblem.
enum class WindowRestart { LocallyOptimal, Resolvent };

/// The sizes and rules of a harvest.
struct WindowShape {
  /// k, the vectors to harvest.
  int wanted = 0;
  /// m, the most vectors that a basis holds.
  int size = 0;
  bool leftVectors = false;
  /// btol. Zero turns the monitor off.
  double biorthogonalityTolerance = 0;
  /// Recompute the projected matrix from the bases before the final Ritz step.
  bool rebiorthogonalize = false;
  WindowRestart restart = WindowRestart::LocallyOptimal;
  /// Whether symmetry gives the left vectors from the right ones, so that one basis is enough.
  bool mirrored = false;

  bool storesLeft() const { return leftVectors && !mirrored; }
};

}  // namespace EigBiCG
