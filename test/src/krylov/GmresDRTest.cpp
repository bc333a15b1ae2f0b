#include "eigbicg/krylov/GmresDR.hpp"

#include "support/Rig.hpp"

namespace EigBiCG::Test {
namespace {

EIGBICG_RIG_SUITE(DeflatedGmres);

TYPED_TEST(DeflatedGmres, DeflatedRestartingBeatsPlainAndFindsEigenvalues) {
  this->use(pdMatrix<TypeParam>(24, 3));
  const auto prepared = this->rig->prepared();
  const Matrix<TypeParam> b = this->randomColumns(1);
  const Block y = prepared.backend().create(1);
  std::vector<int> products;
  for (const int kept : {0, 6}) {
    GmresDR<TypeParam> gmres(prepared.op, nullptr, this->rig->toBlock(b), 16, kept);
    for (double last = HUGE_VAL; gmres.norm(0) > 1e-9 && gmres.products(0) < 2000; gmres.step()) {
      ASSERT_LE(gmres.norm(0), last * (1 + 1e-12));
      last = gmres.norm(0);
    }
    gmres.correction(y);
    EXPECT_NEAR(trueResidual(this->matrix, b, this->rig->toMatrix(y), 0) * b.norm(), gmres.norm(0),
                1e-11);
    products.push_back(gmres.products(0));
    if (kept > 0) {
      EXPECT_LT(distanceTo({pdEigenvalues<TypeParam>(24, 3)[0]}, gmres.ritzVectors().values.at(0)),
                1e-6);
    }
  }
  EXPECT_LT(products[1], 0.8 * products[0]);
}

}  // namespace
}  // namespace EigBiCG::Test
