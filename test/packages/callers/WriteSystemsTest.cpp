#include <gmock/gmock.h>

#include "eigbicg/io/MatrixFile.hpp"
#include "support/TpetraRig.hpp"

namespace EigBiCG::Test {
namespace {

template <class S>
class WriteSystems : public testing::Test {
 protected:
  /// The folder is relative, and only the first rank touches it.
  void SetUp() override { TearDown(); }
  void TearDown() override {
    if (rig.comm->getRank() == 0) std::filesystem::remove_all(folder);
  }
  Result<S> solve(const Operator& op, Layout layout) {
    rig.setOperators(op, {}, {}, layout);
    rig.setParameters(
        Teuchos::ParameterList()
            .set("Write Systems", 5)
            .set("Systems Folder", folder)
            .set("Output Stream", Teuchos::RCP<std::ostream>(new std::ostringstream)));
    return rig.solve(b, b * 0.0);
  }

  TpetraRig<S> rig;
  const std::string folder = "systems-of-" + std::to_string(rig.comm->getSize()) + "-ranks";
  const SparseRows matrix = pdMatrix<S>(7, 3);
  const Matrix<S> b = randomMatrix<S>(49, 2);
};
TYPED_TEST_SUITE(WriteSystems, Fields, );

// The files number the unknowns in their own way, so they are checked with the solution in that.
TYPED_TEST(WriteSystems, TheFilesHoldTheSystemWhateverItsMap) {
  using S = TypeParam;
  const Result<S> result = this->solve(this->matrix, Layout::Cyclic);
  if (this->rig.comm->getRank() != 0) return;
  const SystemFolder written = SystemFolder::ofLatestRun(this->folder);
  ASSERT_EQ(written.systems(), 2);
  const SparseRows a = readMatrix(written.matrices().at(0).file, {}).matrix;
  const DenseRows sides = readColumns(written.matrices()[0].rightHandSides.at(0), 49, {});
  Matrix<S> columns(49, 2);
  Matrix<S> x(49, 2);
  for (int i = 0; i < 49; ++i) {
    const S* place = std::find(this->b.data(), this->b.data() + 49, toField<S>(sides.values[i]));
    ASSERT_LT(place - this->b.data(), 49);
    for (int j = 0; j < 2; ++j) {
      columns(i, j) = toField<S>(sides.values[i + 49 * j]);
      x(i, j) = result.x(static_cast<int>(place - this->b.data()), j);
    }
  }
  for (int j = 0; j < 2; ++j) EXPECT_LE(trueResidual(a, columns, x, j), 1.001e-8);
}

TYPED_TEST(WriteSystems, AnOperatorWithoutEntriesIsSolvedAndSaysSo) {
  const auto result = this->solve(matrixFree(this->matrix, Adjoint::Throws), Layout::Contiguous);
  EXPECT_TRUE(result.converged);
  EXPECT_THAT(result.decisions, testing::Contains(testing::HasSubstr("no systems are written")));
  EXPECT_EQ(SystemFolder::ofLatestRun(this->folder).systems(), 0);
}

}  // namespace
}  // namespace EigBiCG::Test
