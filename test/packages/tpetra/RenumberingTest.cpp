// Copies that keep the rows of a badly numbered mesh in an order of their own.
#include <gmock/gmock.h>

#include <random>

#include "eigbicg/ifpack2/ComplexIlu.hpp"
#include "eigbicg/stages/Renumbering.hpp"
#include "support/Copies.hpp"
#include "support/Preconditioners.hpp"

namespace EigBiCG::Test {
namespace {

using testing::Contains;
using testing::HasSubstr;

class Renumbered : public testing::Test {
 protected:
  /// A rank then has just enough rows to outgrow the cache.
  static constexpr int side = 130;

  /// With each rank's nodes in a random order, or as they are. The diagonal gains a shift, and each
  /// triangle loses other entries, so that a sweep's two directions differ in their pattern.
  SparseRows mesh(bool shuffled, Complex shift = 1) const {
    std::vector<int> order(truss.shape.rows / 2);
    std::iota(order.begin(), order.end(), 0);
    std::mt19937 engine;  // NOLINT(cert-msc51-cpp): tests are to repeat
    constexpr std::ptrdiff_t nodes = std::ptrdiff_t(side) * side;
    for (auto first = order.begin(); shuffled && first != order.end(); first += nodes)
      std::shuffle(first, first + nodes, engine);
    const std::vector<int> places = Stages::placesIn(order);
    SparseRows result{truss.shape, {0}, {}};
    for (int row = 0; row < truss.shape.rows; ++row) {
      const int old = 2 * order[row / 2] + row % 2;
      result.entries.push_back({row, shift});
      for (std::size_t k = truss.starts[old]; k < truss.starts[old + 1]; ++k) {
        const auto [column, value] = truss.entries[k];
        const int node = places[column / 2];
        if (node == row / 2 || (node + row / 2) % 11 != (node > row / 2 ? 0 : 1))
          result.entries.push_back({2 * node + column % 2, value});
      }
      result.closeRow();
    }
    return result;
  }

  /// Whether the copies were renumbered.
  template <class S>
  static bool solvesOnPatches(TpetraRig<S>& rig, const SparseRows& matrix) {
    rig.setParameters(
        Teuchos::ParameterList().set("Deflation", "Patches").set("Num Harvest Solves", 0));
    const Matrix<S> b = randomMatrix<S>(static_cast<int>(matrix.shape.rows), 3);
    const Result<S> result = rig.solve(b, b * 0.0);
    for (int j = 0; j < b.cols(); ++j) {
      EXPECT_LE(trueResidual(matrix, b, result.x, j), 1.001e-8);
      EXPECT_EQ(result.reports[j].recoveries, 0);
    }
    EXPECT_THAT(result.decisions, Contains(HasSubstr("cut into")));
    EXPECT_THAT(result.decisions, testing::Not(Contains(HasSubstr("its own apply"))));
    return testing::Value(result.decisions, Contains(HasSubstr("renumber")));
  }

  const SparseRows truss = trussMatrix(side * Tpetra::getDefaultComm()->getSize(), side);
};

TEST_F(Renumbered, SweepsKeepTheirResultsAndPatchesServe) {
  const SparseRows matrix = mesh(true);
  for (const PreconditionerKind& kind :
       {relaxation("Symmetric Gauss-Seidel", 2, 0.9), {"RILUK", {}}}) {
    SCOPED_TRACE(kind);
    TpetraRig<double> rig;
    rig.setOperators(matrix, {}, {}, Layout::Contiguous);
    rig.problem->setRightPrec(kind.make(rig.crs));
    EXPECT_TRUE(solvesOnPatches(rig, matrix));
    if (kind.type == "RILUK") expectFaithfulCopy(rig.prepared(), *rig.problem->getRightPrec());
  }
}

TEST_F(Renumbered, ComplexRowsMoveWhole) {
  const SparseRows matrix = mesh(true, {1, 0.5});
  TpetraRig<Complex> rig;
  rig.setOperators(matrix, {}, {}, Layout::Contiguous);
  rig.problem->setLeftPrec(makeComplexIlu(*rig.crs));
  EXPECT_TRUE(solvesOnPatches(rig, matrix));
}

// The second matrix has as many entries, but its sweeps do not allow the order of the first.
TEST_F(Renumbered, AnOrderIsKeptOnlyWhileTheSweepsAllowIt) {
  const SparseRows first = mesh(true, {1, 0.5});
  TpetraRig<double> real;
  TpetraRig<Complex> rig;
  for (const SparseRows& matrix : {first, scaled(first, 2), adjointOf(first)}) {
    real.setOperators(matrix, {}, {}, Layout::Contiguous);
    rig.setOperators(matrix, {}, {}, Layout::Contiguous);
    rig.problem->setRightPrec(asComplex(relaxation("Gauss-Seidel").make(real.crs)));
    EXPECT_TRUE(solvesOnPatches(rig, matrix));
  }
}

TEST_F(Renumbered, ABandedOrderStays) {
  TpetraRig<double> rig;
  const SparseRows matrix = mesh(false);
  rig.setOperators(matrix, {}, {}, Layout::Contiguous);
  EXPECT_FALSE(solvesOnPatches(rig, matrix));
}

}  // namespace
}  // namespace EigBiCG::Test
