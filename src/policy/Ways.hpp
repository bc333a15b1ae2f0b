// The ways to solve a system without a harvest, among which Auto chooses.
#pragma once

#include <array>

#include "eigbicg/policy/Strategy.hpp"

namespace EigBiCG {

enum class Way { Restarted, OftenRestarted, Projected, Plain, MinimalResidual, Gmres };
inline constexpr std::size_t wayCount = 6;

/// What the operator looks like near its smallest eigenvalues.
enum class Character { NearlyDefinite, NonNormal, Indefinite };

/// What one system takes.
struct Record {
  double products = 0;
  double cycles = 0;
};

/// What is known or believed of a problem before a way has been tried on it.
struct Prospects {
  /// The products without the space, and with a correction at restarts.
  double plain = 0;
  double deflated = 0;
  double digits = 0;
  Character character = Character::NonNormal;
  /// Whether the preconditioner may vary, or the other methods keep failing.
  bool onlyGmres = false;
  bool symmetric = false;
  /// Whether every solve may rebuild the space, and whether a product costs more than that does.
  bool mayRebuild = false;
  bool dearProducts = false;
};

struct WayToSolve {
  Way way;
  Method method;
  bool usesSpace;
  /// As in Strategy.
  bool everyStep;
  double restartDrop;
  /// Whether it is worth a try.
  bool (*applies)(const Prospects&);
  /// What it may take at best. It gets the benefit of the doubt until it has been tried.
  Record (*guess)(const Prospects&);
};

/// In the order of Way, which is also the order of preference.
const std::array<WayToSolve, wayCount>& allWays();
inline const WayToSolve& rowOf(Way way) { return allWays()[static_cast<std::size_t>(way)]; }

}  // namespace EigBiCG
