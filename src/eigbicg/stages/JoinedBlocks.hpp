// A matrix of blocks as one source, whose vectors have a rank's rows of each block in turn.
#pragma once

#include "eigbicg/stages/Sources.hpp"

namespace EigBiCG::Stages {

template <class S>
struct ScaledBlock {
  /// It holds its entries, or is null for zeros.
  SourcePointer<S> source;
  S factor = 1;
};

/// The halos exchange one after the other. Each comes with the first row of the block that it
/// sends.
inline std::shared_ptr<const Halo> joinedHalos(
    const std::vector<std::pair<std::shared_ptr<const Halo>, int>>& halos) {
  if (halos.empty()) return nullptr;
  auto all = std::make_shared<Halo>();
  for (const auto& [halo, first] : halos) {
    for (const int row : halo->sentRows) all->sentRows.push_back(first + row);
    all->ghosts += halo->ghosts;
  }
  all->exchange = [halos](bool reverse, std::size_t packet, const char* out, char* in) {
    for (const auto& [halo, first] : halos) {
      halo->exchange(reverse, packet, out, in);
      out += packet * (reverse ? halo->ghosts : halo->sentRows.size());
      in += packet * (reverse ? halo->sentRows.size() : halo->ghosts);
    }
  };
  return all;
}

/// The blocks come row by row, and `sizes` are a rank's rows of each.
template <class S>
SourcePointer<S> joinedBlocks(const std::vector<int>& sizes,
                              const std::vector<ScaledBlock<S>>& blocks) {
  const std::size_t count = sizes.size();
  std::vector<int> firsts(count + 1);
  std::partial_sum(sizes.begin(), sizes.end(), firsts.begin() + 1);
  std::vector<std::pair<std::shared_ptr<const Halo>, int>> halos;
  std::vector<int> firstGhosts = {Kernels::padded(firsts.back())};
  Source<S> shape{firsts.back(), firsts.back(), 0, nullptr, nullptr};
  for (std::size_t i = 0; i < blocks.size(); ++i) {
    firstGhosts.push_back(firstGhosts.back());
    const SourcePointer<S>& block = blocks[i].source;
    if (!block) continue;
    if (block->rows != sizes[i / count] || block->ownedColumns != sizes[i % count])
      throw std::invalid_argument("its blocks do not fit together");
    shape.entries += block->entries;
    if (!block->halo) continue;
    halos.emplace_back(block->halo, firsts[i % count]);
    firstGhosts.back() += block->halo->ghosts;
  }
  requireIndexable(shape);

  Kernels::HostMatrix<S> all;
  all.reserve(shape.entries);
  const auto addRow = [&](std::size_t i, int row) {
    const Kernels::HostMatrix<S>& block = *blocks[i].source->held;
    const int owned = sizes[i % count];
    for (int k = block.starts[row]; k < block.starts[row + 1]; ++k) {
      const int column = block.columns[k];
      all.add(
          column + (column < owned ? firsts[i % count] : firstGhosts[i] - Kernels::padded(owned)),
          blocks[i].factor * block.values[k]);
    }
  };
  for (std::size_t i = 0; i < count; ++i) {
    for (int row = 0; row < sizes[i]; ++row) {
      for (std::size_t j = i * count; j < (i + 1) * count; ++j) {
        if (blocks[j].source) addRow(j, row);
      }
      all.endRow();
    }
  }
  return sourceOf(std::move(all), shape.rows, joinedHalos(halos));
}

}  // namespace EigBiCG::Stages
