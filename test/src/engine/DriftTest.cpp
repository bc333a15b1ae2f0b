// What becomes of the space when the matrix changes.
#include <gmock/gmock.h>

#include "support/Rig.hpp"

namespace EigBiCG::Test {
namespace {

constexpr int driftSide = 40;
constexpr int driftPoints = driftSide * driftSide;
/// The solver minimizes time, and products are what counts only if they are dear.
constexpr int dearProduct = 10000;

/// Takes a matrix through one step, in which no entry changes by more than 1%.
using Step = void (*)(SparseRows& matrix, int step);

void scaleRowsAtRandom(SparseRows& matrix, int step) {
  const Matrix<double> change = randomMatrix<double>(driftPoints, 1, step);
  for (int i = 0; i < driftPoints; ++i) {
    for (std::size_t k = matrix.starts[i]; k < matrix.starts[i + 1]; ++k)
      matrix.entries[k].value *= 1 + 0.01 * change(i, 0);
  }
}

/// Scales each coupling of two points, and moves the diagonal so that the row's sum stays.
void scaleCouplings(SparseRows& matrix, const std::function<double(int, int)>& change) {
  for (int i = 0; i < driftPoints; ++i) {
    Complex moved = 0;
    std::size_t diagonal = 0;
    for (std::size_t k = matrix.starts[i]; k < matrix.starts[i + 1]; ++k) {
      auto& [column, value] = matrix.entries[k];
      if (column == i) diagonal = k;
      const Complex added = column == i ? 0 : 0.01 * change(i, static_cast<int>(column)) * value;
      value += added;
      moved += added;
    }
    matrix.entries[diagonal].value -= moved;
  }
}

void roughenConductivity(SparseRows& matrix, int step) {
  const Matrix<double> change = randomMatrix<double>(driftPoints, 2, step);
  scaleCouplings(matrix,
                 [&](int i, int j) { return change(std::min(i, j), std::abs(i - j) / driftSide); });
}

void tiltConductivity(SparseRows& matrix, int /*step*/) {
  scaleCouplings(matrix,
                 [](int i, int j) { return (i + j) / static_cast<double>(driftPoints) - 1; });
}

void strengthenWind(SparseRows& matrix, int /*step*/) {
  scaleCouplings(matrix, [](int i, int j) { return (j < i ? 1.0 : -1.0) / driftSide; });
}

void scaleEntriesAtRandom(SparseRows& matrix, int step) {
  const Matrix<double> change = randomMatrix<double>(5 * driftPoints, 1, step);
  int k = 0;
  for (auto& entry : matrix.entries) entry.value *= 1 + 0.01 * change(k++, 0);
}

template <class S>
class Drift : public RigTest<S> {
 protected:
  /// Our products over BiCGStab's on the last 16 of 20 matrices, refreshes and harvests included.
  double laterShare(const SparseRows& first, Step drift, int systemsEach) {
    this->rig = makeRig<S>();
    this->use(first);
    this->set("Operator Cost", dearProduct);
    double ours = 0;
    double plain = 0;
    for (int step = 0; step < 20; ++step) {
      drift(this->matrix, step);
      if (step % 2 == 0) {
        this->rig->changeInPlace(this->matrix);
      } else {
        this->use(this->matrix);
      }
      const Matrix<S> b = this->randomColumns(systemsEach);
      const Result<S> result = this->expectSolved(b);
      if (step < 4) continue;
      ours += meanProducts(result.reports, systemsEach);
      plain += this->plainProducts(b.resized(driftPoints, 1));
    }
    return ours / plain;
  }

  void expectShare(double most, Step drift, double beta = 1) {
    for (const int systemsEach : {1, 4}) {
      const double share = laterShare(pdMatrix<S>(driftSide, beta), drift, systemsEach);
      this->RecordProperty("share_" + std::to_string(systemsEach), std::to_string(share));
      EXPECT_LE(share, most) << systemsEach << " systems a matrix";
    }
  }
};
TYPED_TEST_SUITE(Drift, Fields, );
using RealDrift = Drift<double>;

TYPED_TEST(Drift, SequenceOfRandomEntries) { this->expectShare(2.0 / 3, scaleEntriesAtRandom); }
TYPED_TEST(Drift, SequenceOfRowScalingsWithTwoSystemsEach) {
  EXPECT_LE(this->laterShare(pdMatrix<TypeParam>(driftSide), scaleRowsAtRandom, 2), 2.0 / 3);
}
TEST_F(RealDrift, SequenceOfRowScalings) { expectShare(2.0 / 3, scaleRowsAtRandom); }
TEST_F(RealDrift, SequenceOfRoughConductivities) { expectShare(2.0 / 3, roughenConductivity); }
TEST_F(RealDrift, SequenceOfSmoothConductivities) { expectShare(2.0 / 3, tiltConductivity); }
TEST_F(RealDrift, SequenceOfWinds) { expectShare(2.0 / 3, strengthenWind); }
// Deflation gains less where convection dominates, even on one matrix.
TEST_F(RealDrift, SequenceOfStrongWinds) { expectShare(0.9, strengthenWind, 10); }

TYPED_TEST(Drift, AnUnchangedMatrixCostsOneProductAndNoRefresh) {
  this->use(pdMatrix<TypeParam>(16));
  this->set("Num Harvest Solves", 2);
  const int dimension = this->expectSolved(this->randomColumns(3)).spaceDimension;
  const Matrix<TypeParam> zero(256, 1);
  EXPECT_EQ(this->solve(zero).reports[0].products, 1);
  this->use(this->matrix);
  EXPECT_LE(this->solve(zero).reports[0].products, 2);
  this->set("Num Recycled Blocks", dimension);
  this->set("Deflation", "Galerkin");
  this->rig->changeInPlace(scaled(this->matrix, 1 + 1e-9));
  EXPECT_GE(this->solve(zero).reports[0].products, dimension);
}

/// Whether the latest way is patches, which spend no products on refreshing the space.
bool endsOnPatches(const std::vector<std::string>& decisions) {
  const auto way = std::find_if(decisions.rbegin(), decisions.rend(), [](const std::string& line) {
    return line.find(", because it ") != std::string::npos;
  });
  return way != decisions.rend() && way->find("patches with") != std::string::npos;
}

TYPED_TEST(Drift, TheSpaceIsLeftAsideForAnEasyMatrixAndServesAHardOneAgain) {
  this->set("Operator Cost", dearProduct);
  const SparseRows hard = pdMatrix<TypeParam>(driftSide);
  SparseRows easy = hard;
  for (auto& entry : easy.entries) entry.value *= std::abs(entry.value) > 2 ? 2 : 1;
  for (const SparseRows& kind : {hard, easy, hard}) {
    this->use(kind);
    const double plain = this->plainProducts(this->randomColumns(1));
    std::vector<SystemReport> reports;
    int asExpected = 0;
    for (int step = 0; step < 16; ++step) {
      this->use(scaled(kind, 1 + 0.01 * step));
      const Result<TypeParam> result = this->expectSolved(this->randomColumns(1));
      const bool deflated = result.reports[0].phase != Phase::Plain;
      if (step >= 8 && (plain > 100 ? deflated : !deflated || endsOnPatches(result.decisions)))
        ++asExpected;
      reports.push_back(result.reports[0]);
    }
    // Any one of the last eight may be a harvest or a trial, but their products count too.
    EXPECT_GE(asExpected, 5) << plain;
    EXPECT_LT(meanProducts(reports, 8), plain > 100 ? 0.8 * plain : plain + 8);
  }
}

}  // namespace
}  // namespace EigBiCG::Test
