#pragma once

#include <array>

namespace EigBiCG {

/// The rungs of the ladder, from the lowest. docs/policy.md describes them.
enum class Rung { Opening, Batches, Known, Space };
inline constexpr std::array allRungs = {Rung::Opening, Rung::Batches, Rung::Known, Rung::Space};

constexpr int indexOf(Rung rung) { return static_cast<int>(rung); }

inline const char* toString(Rung rung) {
  constexpr std::array names = {"the opening", "plain batches", "patches of known vectors",
                                "the space"};
  return names[indexOf(rung)];
}

}  // namespace EigBiCG
