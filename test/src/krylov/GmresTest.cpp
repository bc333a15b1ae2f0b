#include "eigbicg/krylov/Gmres.hpp"

#include "support/Rig.hpp"

namespace EigBiCG::Test {
namespace {

EIGBICG_RIG_SUITE(PlainGmres);

// A cyclic shift gains nothing until step n, so the basis must survive each time that it grows.
TYPED_TEST(PlainGmres, AShiftIsSolvedInExactlyItsOrderWithOrWithoutStoredDirections) {
  constexpr int n = 50;
  const SparseRows shift =
      tabulate(n, [](int i, int j) { return twist<TypeParam>() * (i == (j + 1) % n ? 1.0 : 0.0); });
  Matrix<TypeParam> b(n, 1);
  b(0, 0) = 1;
  for (const bool flexible : {false, true}) {
    this->use(shift, {}, matrixFree(diagonal(std::vector<Complex>(n, 2))));
    const auto prepared = this->rig->prepared();
    Workspace<TypeParam> workspace(prepared.op);
    Gmres<TypeParam> gmres(workspace, this->rig->toBlock(b), n, flexible);
    for (int step = 0; step < n; ++step) {
      EXPECT_NEAR(gmres.norm(0), 1, 1e-12);
      gmres.step();
    }
    const Block y = prepared.backend().create(1);
    gmres.correction(y);
    // Stored directions have been through the preconditioner.
    const Matrix<TypeParam> x = this->rig->toMatrix(y) * TypeParam(flexible ? 1 : 2);
    EXPECT_LT(trueResidual(shift, b, x, 0), 1e-12);
  }
}

}  // namespace
}  // namespace EigBiCG::Test
