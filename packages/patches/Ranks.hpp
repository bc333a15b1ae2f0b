#pragma once

#include <functional>
#include <numeric>
#include <vector>

#include "eigbicg/dense/Field.hpp"
#include "eigbicg/patches/Products.hpp"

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
  std::pair<int, int> shareOf(int mine) const {
    std::vector<double> counts(size);
    counts[rank] = mine;
    sum(counts.data(), size);
    return {static_cast<int>(std::accumulate(counts.begin(), counts.begin() + rank, 0.0)),
            static_cast<int>(std::accumulate(counts.begin(), counts.end(), 0.0))};
  }

  /// A matrix of which each rank has filled its share of the rows, whole on every rank.
  template <class S>
  HostMatrix<S> gathered(HostMatrix<S> mine) const {
    if (size == 1) return mine;
    const auto [first, entries] = shareOf(mine.starts.back());
    std::vector<double> indices(mine.starts.begin(), mine.starts.end());
    indices.resize(mine.starts.size() + entries);
    const auto columns = indices.begin() + mine.starts.size();
    std::copy(mine.columns.begin(), mine.columns.end(), columns + first);
    sum(indices.data(), static_cast<int>(indices.size()));
    HostMatrix<S> all{
        mine.cols, {indices.begin(), columns}, {columns, indices.end()}, std::vector<S>(entries)};
    std::copy(mine.values.begin(), mine.values.end(), all.values.begin() + first);
    sum(reinterpret_cast<double*>(all.values.data()), entries * (isComplex<S> ? 2 : 1));
    return all;
  }
};

}  // namespace EigBiCG::Patches
