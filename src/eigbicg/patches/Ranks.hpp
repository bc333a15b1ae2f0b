#pragma once

#include <cstdint>
#include <functional>
#include <numeric>
#include <vector>

namespace EigBiCG::Patches {

/// All the communication that the patches need beside the matrix's halo.
struct Ranks {
  int rank = 0;
  int size = 1;
  std::function<void(double* values, int count)> sum = [](double* /*values*/, int /*count*/) {};

  double total(double mine) const {
    sum(&mine, 1);
    return mine;
  }

  /// Where this rank's share of some things starts, and how many there are in all.
  std::pair<std::int64_t, std::int64_t> shareOf(int mine) const {
    std::vector<double> counts(size);
    counts[rank] = mine;
    sum(counts.data(), size);
    const auto before = [&](int end) {
      return static_cast<std::int64_t>(std::accumulate(counts.begin(), counts.begin() + end, 0.0));
    };
    return {before(rank), before(size)};
  }
};

}  // namespace EigBiCG::Patches
