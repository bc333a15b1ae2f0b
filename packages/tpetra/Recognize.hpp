// Recognizes a Krylov operator that the sparse kernels can run.
#pragma once

#include <Teuchos_CommHelpers.hpp>
#include <algorithm>
#include <array>
#include <limits>
#include <optional>

#include "eigbicg/tpetra/FactoredOperator.hpp"
#include "eigbicg/tpetra/SparseFactor.hpp"
#include "eigbicg/vectors/Backend.hpp"

namespace EigBiCG {

template <class Owner>
class Recognizer {
 public:
  using S = typename Owner::S;
  using CrsMatrix = typename Owner::CrsMatrix;
  using Sparse = SparseOperator<CrsMatrix>;

  explicit Recognizer(Owner& owner) : owner_(owner) {}

  Sparse recognize(const Teuchos::RCP<const typename Owner::OP>& op) {
    const auto& map = *owner_.map();
    if (!op->getDomainMap()->isSameAs(map) || !op->getRangeMap()->isSameAs(map)) return {};
    const bool left = owner_.inKrylovOperator(Part::LeftPreconditioner);
    const bool right = owner_.inKrylovOperator(Part::RightPreconditioner);

    if (const auto* factored = dynamic_cast<const typename Owner::Factored*>(op.get())) {
      if (left || right || !suitable(factored->inner()) || !suitable(factored->outer())) return {};
      return {{{factored->inner(), {}, {}}, {factored->outer(), {}, {}}}, factored->shift()};
    }
    SparseFactor<CrsMatrix> factor{Teuchos::rcp_dynamic_cast<const CrsMatrix>(op), {}, {}};
    if (factor.matrix.is_null() || !suitable(factor.matrix)) return {};
    if (left) {
      const std::optional<Block> diagonal = diagonalOf(Part::LeftPreconditioner);
      if (!diagonal) return {};
      factor.rowScales = entries(*Owner::view(*diagonal));
    }
    if (right) {
      const std::optional<Block> diagonal = diagonalOf(Part::RightPreconditioner);
      if (!diagonal) return {};
      factor.columnScales = entries(*onColumnMap(factor, Owner::view(*diagonal)));
    }
    return {{factor}, 0};
  }

  OperatorProfile profile(const Sparse& sparse, const typename Owner::OP& op) {
    OperatorProfile result;
    result.ranks = owner_.map()->getComm()->getSize();
    const double rows = static_cast<double>(std::max<std::int64_t>(owner_.rows(), 1));
    if (sparse.factors.empty()) {
      // A preconditioner typically costs two or three products.
      const auto* matrix = dynamic_cast<const CrsMatrix*>(&op);
      if (matrix)
        result.entriesPerRow = 10 + 4 * static_cast<double>(matrix->getGlobalNumEntries()) / rows;
      return result;
    }
    // Squares of products, summed over many rows, must stay inside the range of float.
    constexpr double widest = 1e10;
    double entryCount = 0;
    std::array<double, 2> extremes{};  // the largest entry, and that of the weakest row inverted
    for (const auto& factor : sparse.factors) {
      entryCount += static_cast<double>(factor.matrix->getGlobalNumEntries());
      std::vector<double> rowSizes(factor.rows());
      factor.forEachEntry([&](int row, auto /*column*/, S value) {
        rowSizes[row] =
            std::max(rowSizes[row], std::abs(std::real(value)) + std::abs(std::imag(value)));
      });
      for (const double size : rowSizes) {
        extremes = {std::max(extremes[0], size), std::max(extremes[1], size > 0 ? 1 / size : 0)};
      }
    }
    const double extreme = largestOverRanks(std::max(extremes[0], extremes[1]));
    const bool fits =
        std::pow(extreme, sparse.factors.size()) < widest && std::abs(sparse.shift) < widest;
    result.entriesPerRow = entryCount / rows;
    result.fused = true;
    result.singlePrecisionFits = fits && owner_.epsilon() < std::numeric_limits<float>::epsilon();
    return result;
  }

 private:
  using MV = typename Owner::MV;

  double largestOverRanks(double value) const {
    double largest = 0;
    Teuchos::reduceAll(*owner_.map()->getComm(), Teuchos::REDUCE_MAX, 1, &value, &largest);
    return largest;
  }

  bool suitable(const Teuchos::RCP<const CrsMatrix>& matrix) const {
    if (!matrix->isFillComplete() || !matrix->getRowMap()->isSameAs(*matrix->getRangeMap()))
      return false;
    return largestOverRanks(static_cast<double>(matrix->getLocalMatrixDevice().nnz())) <
           std::numeric_limits<int>::max();
  }

  static std::vector<S> entries(const MV& vector) {
    const auto values = vector.getData(0);
    return {values.begin(), values.end()};
  }

  static Teuchos::RCP<MV> onColumnMap(const SparseFactor<CrsMatrix>& factor,
                                      Teuchos::RCP<MV> vector) {
    if (factor.importer().is_null()) return vector;
    auto imported = Teuchos::rcp(new MV(factor.matrix->getColMap(), 1));
    imported->doImport(*vector, *factor.importer(), Tpetra::INSERT);
    return imported;
  }

  // Whatever its class, a preconditioner is diagonal if it scales a random vector as it does ones.
  std::optional<Block> diagonalOf(Part part) {
    const Block probes = owner_.create(2);
    const Block images = owner_.create(2);
    Owner::view(probes.column(0))->putScalar(1);
    owner_.randomize(probes.column(1), 2);
    for (int j = 0; j < 2; ++j)
      owner_.apply(part, Direction::Forward, probes.column(j), images.column(j));
    const std::vector<S> diagonal = entries(*Owner::view(images.column(0)));
    const std::vector<S> probe = entries(*Owner::view(probes.column(1)));
    const std::vector<S> image = entries(*Owner::view(images.column(1)));
    bool differs = false;
    for (std::size_t i = 0; i < image.size() && !differs; ++i) {
      differs = !(std::norm(diagonal[i] * probe[i] / image[i] - S(1)) <=
                  std::pow(16 * owner_.epsilon(), 2));
    }
    if (largestOverRanks(differs ? 1 : 0) > 0) return std::nullopt;
    return images.column(0);
  }

  Owner& owner_;
};

}  // namespace EigBiCG
