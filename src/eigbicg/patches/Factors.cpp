#include "eigbicg/patches/Factors.hpp"

#include <unordered_map>

#include "eigbicg/dense/Field.hpp"

namespace EigBiCG::Patches {
namespace {

/// The runs of the rows that a halo brings, each as the number of its first piece and its values.
/// An exchange carries one run of each row, and the number -1 for a row that has no more.
template <class S>
std::vector<std::vector<S>> runsOfGhosts(const HostMatrix<S>& matrix, const Stages::Halo& halo,
                                         int run, const std::vector<std::int64_t>& numbers,
                                         const Ranks& ranks) {
  const std::size_t packet = run + 1;
  std::vector<std::vector<S>> exchanges;
  for (int sent = 0;; sent += run) {
    std::vector<S> out(packet * halo.sentRows.size(), S(-1));
    bool any = false;
    for (std::size_t i = 0; i < halo.sentRows.size(); ++i) {
      const int start = matrix.starts[halo.sentRows[i]] + sent;
      if (start >= matrix.starts[halo.sentRows[i] + 1]) continue;
      any = true;
      out[i * packet] = static_cast<double>(numbers[matrix.columns[start]]);
      std::copy_n(matrix.values.begin() + start, run, out.begin() + i * packet + 1);
    }
    if (ranks.total(any ? 1 : 0) == 0) return exchanges;
    halo.exchange(false, packet * sizeof(S), reinterpret_cast<const char*>(out.data()),
                  reinterpret_cast<char*>(exchanges.emplace_back(packet * halo.ghosts).data()));
  }
}

/// Adds a row for each ghost of a halo, and columns and numbers for the further pieces in those.
template <class S>
HostMatrix<S> withGhostRows(HostMatrix<S> matrix, const Stages::Halo& halo, int run,
                            std::vector<std::int64_t>& numbers, const Ranks& ranks) {
  const std::vector<std::vector<S>> exchanges = runsOfGhosts(matrix, halo, run, numbers, ranks);
  std::unordered_map<std::int64_t, int> columnOf;
  for (int column = 0; column < matrix.cols; column += run) columnOf[numbers[column]] = column;
  matrix.starts.resize(Kernels::padded(matrix.rows()) + 1, int(matrix.starts.back()));
  for (int ghost = 0; ghost < halo.ghosts; ++ghost, matrix.endRow()) {
    for (const std::vector<S>& runs : exchanges) {
      const S* packet = runs.data() + std::size_t(ghost) * (run + 1);
      const auto number = static_cast<std::int64_t>(std::real(packet[0]));
      if (number < 0) break;
      const auto [place, added] = columnOf.try_emplace(number, matrix.cols);
      for (int j = 0; j < run; ++j) {
        if (added) numbers.push_back(number + j), ++matrix.cols;
        matrix.add(place->second + j, packet[j + 1]);
      }
    }
  }
  return matrix;
}

}  // namespace

// Each entry of a product is bounded by the sizes of its terms. Those of a node's columns are
// summed in its first, which keeps the matrix far smaller than the product.
template <class S>
std::shared_ptr<const HostMatrix<S>> Factors<S>::couplings(int rowsPerNode) const {
  if (!inner) return outer->held;
  const HostMatrix<S>& first = *inner->held;
  const HostMatrix<S>& second = *outer->held;
  const auto byNodes = summedRows<double>(first.rows(), rows(), 0, [&](int row, auto add) {
    for (int k = first.starts[row]; k < first.starts[row + 1]; ++k) {
      const int column = first.columns[k];
      if (column < rows()) add(column - column % rowsPerNode, sizeOf(first.values[k]));
    }
  });
  return std::make_shared<HostMatrix<S>>(summedRows<S>(rows(), rows(), 0, [&](int row, auto add) {
    add(row, std::abs(shift));
    for (int k = second.starts[row]; k < second.starts[row + 1]; ++k) {
      const int between = second.columns[k];
      if (between >= byNodes.rows()) continue;
      for (int l = byNodes.starts[between]; l < byNodes.starts[between + 1]; ++l)
        add(byNodes.columns[l], sizeOf(second.values[k]) * byNodes.values[l]);
    }
  }));
}

template <class S>
HostMatrix<S> Factors<S>::times(const HostMatrix<S>& z, int run, std::vector<std::int64_t>& numbers,
                                const Ranks& ranks) const {
  const auto through = [&](const Stages::Source<S>& factor, const HostMatrix<S>& x) {
    const std::size_t likelyEntries = 4 * z.values.size();
    if (!factor.halo) return product(*factor.held, x, run, likelyEntries);
    return product(*factor.held, withGhostRows(x, *factor.halo, run, numbers, ranks), run,
                   likelyEntries);
  };
  if (!inner) return through(*outer, z);
  HostMatrix<S> image = through(*outer, through(*inner, z));
  if (shift == 0) return image;
  return summedRows<S>(rows(), image.cols, image.values.size(), [&](int row, auto add) {
    for (int k = image.starts[row]; k < image.starts[row + 1]; ++k)
      add(image.columns[k], image.values[k]);
    for (int k = z.starts[row]; k < z.starts[row + 1]; ++k) add(z.columns[k], shift * z.values[k]);
  });
}

template struct Factors<double>;
template struct Factors<Complex>;

}  // namespace EigBiCG::Patches
