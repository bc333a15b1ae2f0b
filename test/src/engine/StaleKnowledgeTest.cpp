// What the solver has learned of an operator must not outlast a change that it was not told of.
#include <gmock/gmock.h>

#include "eigbicg/dense/Factorizations.hpp"
#include "eigbicg/operators/Signature.hpp"
#include "support/Rig.hpp"

namespace EigBiCG::Test {
namespace {

EIGBICG_RIG_SUITE(Stale);

template <class S>
bool decided(const Result<S>& result, const char* words) {
  return testing::Value(result.decisions, testing::Contains(testing::HasSubstr(words)));
}

// The matrix times its preconditioner stays exactly the same.
TYPED_TEST(Stale, TheBackwardErrorUsesTheNormOfThePresentMatrix) {
  this->set("Convergence Criterion", "Backward Error");
  for (const double factor : {1.0, 0x1p-20}) {
    this->use(scaled(pdMatrix<TypeParam>(10), factor), {},
              diagonal(std::vector<Complex>(100, 0.25 / factor)));
    const Matrix<TypeParam> b = this->randomColumns(3);
    const auto result = this->solve(b);
    EXPECT_TRUE(result.converged);
    const double norm =
        Svd<TypeParam>(times(this->matrix, Matrix<TypeParam>::identity(100))).largest();
    for (int j = 0; j < 3; ++j) {
      EXPECT_LE((b - times(this->matrix, result.x)).columns({j}).norm(),
                1e-8 * (norm * result.x.columns({j}).norm() + b.columns({j}).norm()));
    }
  }
}

TYPED_TEST(Stale, AChangeBesidePenaltyRowsIsNoticed) {
  const auto penalized = [](double factor) {
    const SparseRows grid = pdMatrix<TypeParam>(6);
    return tabulate(37, [&](int i, int j) -> Complex {
      return i < 36 && j < 36 ? factor * entryOf(grid, i, j) : i == j ? 1e30 : 0;
    });
  };
  this->use(penalized(1));
  const auto prepared = this->rig->prepared();
  const auto before = Signature<TypeParam>::of(prepared.op);
  EXPECT_EQ(Signature<TypeParam>::of(prepared.op, before), before);
  this->rig->changeInPlace(penalized(-3));
  EXPECT_NE(Signature<TypeParam>::of(prepared.op, before), before);

  this->use(penalized(1));
  const Matrix<TypeParam> b = randomMatrix<TypeParam>(36, 4).resized(37, 4);
  this->expectSolved(b);
  this->rig->changeInPlace(this->matrix = penalized(-3));
  for (const SystemReport& report : this->expectSolved(b).reports) EXPECT_EQ(report.recoveries, 0);
}

TYPED_TEST(Stale, SymmetryIsFoundAndLostAgain) {
  this->use(pdMatrix<double>(20, 5));
  this->set("Num Harvest Solves", 0);
  for (const double wind : {5, 0, 5}) {
    this->rig->changeInPlace(this->matrix = pdMatrix<double>(20, wind));
    const auto result = this->expectSolved(this->randomColumns(24));
    const auto last = std::find_if(result.decisions.rbegin(), result.decisions.rend(),
                                   testing::Matches(testing::HasSubstr("precision")));
    ASSERT_NE(last, result.decisions.rend());
    EXPECT_EQ(testing::Value(*last, testing::HasSubstr("by symmetry")), wind == 0)
        << testing::PrintToString(result.decisions);
    EXPECT_EQ(result.reports[0].recoveries, 0);
  }
}

TYPED_TEST(Stale, AnOperatorThatDoesTheSameMayLackTheAdjoint) {
  this->set("Output Stream", Teuchos::RCP<std::ostream>(new std::ostringstream));
  this->set("Num Harvest Solves", 4);
  for (const Adjoint adjoint : {Adjoint::Works, Adjoint::Throws}) {
    this->use(matrixFree(pdMatrix<TypeParam>(12, 5), adjoint));
    EXPECT_EQ(decided(this->expectSolved(this->randomColumns(2)), "GMRES-DR"),
              adjoint == Adjoint::Throws);
  }
}

}  // namespace
}  // namespace EigBiCG::Test
