// All the ladder's constants. docs/policy.md has the same table.
#pragma once

#include <array>

namespace EigBiCG::Constants {

/// A rung is tried once the work ahead is this many times its set-up.
inline constexpr double payback = 3;
/// The set-up of each rung, in products of one column: none, the copies, the pieces of known
/// vectors, and those of a harvest.
inline constexpr std::array<double, 4> setUp = {0, 24, 100, 150};
/// Deflation cannot beat a solve that gains a digit in fewer products.
inline constexpr double briskPace = 8;
/// Figures scatter, so only a factor this large shows a loss or a change.
inline constexpr double clearFactor = 2;
/// A residual may rest before it falls, so a run is credited with this many digits from its start.
inline constexpr double headStart = 3;
/// An operator with this many entries a row is costly: only its products count.
inline constexpr double costlyEntries = 1000;

/// The bytes that a core could move in the time that the calls around one product take.
inline constexpr double callBytes = 9e4;
/// What a number that a product gathers from the cache costs, beside one from memory.
inline constexpr double cachedShare = 0.25;
/// The vectors that a recurrence reads or writes for each product.
inline constexpr double stepPasses = 8;
/// The caller's operators and vectors take this many times as long as the fused kernels.
inline constexpr double unfusedFactor = 2;

}  // namespace EigBiCG::Constants
