#pragma once

#include <cmath>
#include <vector>

#include "eigbicg/patches/Products.hpp"

namespace EigBiCG::Patches {

/// Groups a rank's rows into patches, by pairing along the strongest couplings again and again.
class Pairing {
 public:
  /// The patch of a row that its diagonal all but decides, as at a Dirichlet boundary.
  static constexpr int none = -1;

  /// Each node of so many rows starts as a patch. Columns past the rows are another rank's.
  template <class S>
  Pairing(const HostMatrix<S>& matrix, int rowsPerNode) : patchOf_(matrix.rows(), none) {
    constexpr double negligible = 1e-3;
    std::vector<double> scales(matrix.rows());
    Kernels::inParallel(matrix.rows(), Kernels::rowsAtATime, [&](int first, int end) {
      for (int row = first; row < end; ++row) {
        double largest = 0;
        double others = 0;
        for (int k = matrix.starts[row]; k < matrix.starts[row + 1]; ++k) {
          largest = std::max(largest, sizeOf(matrix.values[k]));
          others += matrix.columns[k] == row ? 0 : sizeOf(matrix.values[k]);
        }
        if (others > negligible * largest) patchOf_[row] = row / rowsPerNode;
        scales[row] = 1 / std::sqrt(largest);
      }
    });
    int patches = 0;
    int lastNode = none;
    for (int& patch : patchOf_) {
      if (patch == none) continue;
      patches += std::exchange(lastNode, patch) != patch ? 1 : 0;
      patch = patches - 1;
    }
    graph_ = between(matrix, patchOf_, patches, matrix.values.size() / rowsPerNode / rowsPerNode,
                     [&](int row, int k) {
                       return sizeOf(matrix.values[k]) * scales[row] * scales[matrix.columns[k]];
                     });
  }

  int count() const { return graph_.rows(); }
  /// The columns of a row are the rows of that patch.
  HostMatrix<double> members() const { return membersOf(patchOf_, count()); }

  /// About halves the number of patches. One that has no neighbour stays as it is.
  void pair() {
    int groups = 0;
    std::vector<int> groupOf(count(), none);
    for (int patch = 0; patch < count(); ++patch) {
      if (groupOf[patch] != none) continue;
      const int partner = partnerOf(patch, groupOf);
      if (partner != none) groupOf[patch] = groupOf[partner] = groups++;
    }
    for (int patch = 0; patch < count(); ++patch) {
      if (groupOf[patch] != none) continue;
      const int strongest = strongestOf(patch, [&](int other) { return groupOf[other] != none; });
      groupOf[patch] = strongest < 0 ? groups++ : groupOf[graph_.columns[strongest]];
    }
    for (int& patch : patchOf_) patch = patch == none ? none : groupOf[patch];
    graph_ = between(graph_, groupOf, groups, graph_.columns.size(),
                     [&](int /*patch*/, int k) { return graph_.values[k]; });
  }

 private:
  /// The place in the graph of a patch's strongest coupling to another that passes, or -1.
  template <class Filter>
  int strongestOf(int patch, const Filter& passes) const {
    // Equal couplings differ by rounding, which must not make the patches of a grid ragged.
    constexpr double clearly = 1.001;
    int found = -1;
    double strength = 0;
    for (int k = graph_.starts[patch]; k < graph_.starts[patch + 1]; ++k) {
      if (graph_.values[k] > clearly * strength && passes(graph_.columns[k]))
        found = k, strength = graph_.values[k];
    }
    return found;
  }

  int partnerOf(int patch, const std::vector<int>& groupOf) const {
    constexpr double weak = 0.25;
    const int free = strongestOf(patch, [&](int other) { return groupOf[other] == none; });
    if (free < 0) return none;
    const int any = strongestOf(patch, [](int /*other*/) { return true; });
    return graph_.values[free] < weak * graph_.values[any] ? none : graph_.columns[free];
  }

  static HostMatrix<double> membersOf(const std::vector<int>& groupOf, int groups) {
    HostMatrix<double> belongs{groups, {0}, {}, {}};
    belongs.reserve(groupOf.size());
    for (const int group : groupOf) {
      if (group != none) belongs.add(group, 1);
      belongs.endRow();
    }
    return belongs.adjoint();
  }

  /// The graph of some groups of a matrix's rows, with the sums of strengthOf(row, entry).
  template <class S, class StrengthOf>
  static HostMatrix<double> between(const HostMatrix<S>& matrix, const std::vector<int>& groupOf,
                                    int groups, std::size_t likelyEntries,
                                    const StrengthOf& strengthOf) {
    const HostMatrix<double> members = membersOf(groupOf, groups);
    return summedRows<double>(groups, groups, likelyEntries, [&](int group, auto add) {
      for (int m = members.starts[group]; m < members.starts[group + 1]; ++m) {
        const int row = members.columns[m];
        for (int k = matrix.starts[row]; k < matrix.starts[row + 1]; ++k) {
          const int other = matrix.columns[k] < matrix.rows() ? groupOf[matrix.columns[k]] : none;
          if (other != none && other != group) add(other, strengthOf(row, k));
        }
      }
    });
  }

  std::vector<int> patchOf_;
  /// The strengths of the couplings between patches.
  HostMatrix<double> graph_;
};

}  // namespace EigBiCG::Patches
