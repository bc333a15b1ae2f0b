#include "eigbicg/patches/Nodes.hpp"

#include <array>
#include <optional>
#include <random>

#include "eigbicg/dense/Field.hpp"

namespace EigBiCG::Patches {
namespace {

/// Whether the rows of a node reach the same nodes of this rank. A Dirichlet row reaches none, and
/// does not count. Nothing if fewer than two rows are left to compare.
template <class S>
std::optional<bool> rowsAgree(const HostMatrix<S>& matrix, int node, int size) {
  std::vector<int> before;
  std::optional<bool> agree;
  for (int row = node * size; row < (node + 1) * size; ++row) {
    if (matrix.starts[row + 1] - matrix.starts[row] < 2) continue;
    std::vector<int> reached = {node};
    for (int k = matrix.starts[row]; k < matrix.starts[row + 1]; ++k) {
      if (matrix.columns[k] < matrix.rows()) reached.push_back(matrix.columns[k] / size);
    }
    std::sort(reached.begin(), reached.end());
    reached.erase(std::unique(reached.begin(), reached.end()), reached.end());
    if (!before.empty() && reached != before) return false;
    if (!before.empty()) agree = true;
    before = std::move(reached);
  }
  return agree;
}

}  // namespace

template <class S>
int unknownsPerNode(const HostMatrix<S>& matrix, const Ranks& ranks) {
  constexpr int largest = 8;
  constexpr int samples = 128;
  // An assembly may have dropped a few entries that happen to be zero.
  constexpr double agreeingForOneThatIsNot = 30;
  std::array<double, largest + 1> votes{};
  for (int size = 2; size <= largest; ++size) {
    const int nodes = matrix.rows() / size;
    if (matrix.rows() % size != 0) votes[size] = -HUGE_VAL;
    // Nodes at even distances could all lie on the same side of a grid.
    std::minstd_rand engine;  // NOLINT(cert-msc51-cpp): runs must repeat
    for (int i = 0; i < std::min(samples, nodes) && isFinite(votes[size]); ++i) {
      const auto node = static_cast<int>(engine() % nodes);
      if (const std::optional<bool> agree = rowsAgree(matrix, node, size))
        votes[size] += *agree ? 1 : -agreeingForOneThatIsNot;
    }
  }
  ranks.sum(votes.data(), largest + 1);
  int size = largest;
  while (size > 1 && votes[size] <= 0) --size;
  return size;
}

template int unknownsPerNode(const HostMatrix<double>&, const Ranks&);
template int unknownsPerNode(const HostMatrix<Complex>&, const Ranks&);

}  // namespace EigBiCG::Patches
