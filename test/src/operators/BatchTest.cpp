// The named vector operations, tuned and generic, against each other and against dense formulas.
#include "eigbicg/operators/Batch.hpp"

#include "support/Rig.hpp"

namespace EigBiCG::Test {
namespace {

template <class S>
class VectorOperations : public RigTest<S> {
 protected:
  using Operation = std::function<Lanes<Dots<S>>(Batch<S>&, LaneMask)>;

  static Lanes<S> coefficients(unsigned draw) {
    Lanes<S> lanes;
    std::copy_n(randomMatrix<S>(maxLanes, 1, draw).data(), maxLanes, lanes.begin());
    return lanes;
  }

  /// The slots after an operation on fixed data, and the dots that it returned.
  std::pair<Matrix<S>, Matrix<S>> outcome(const PreparedOperator<S>& op, int lanes,
                                          Precision precision, const Operation& operation) {
    const auto batch = op.createBatch(lanes, precision);
    for (int slot = 0; slot < slotCount; ++slot) {
      batch->load(this->rig->toBlock(randomMatrix<S>(this->order(), lanes, slot)),
                  firstLanes(lanes), Slot(slot));
    }
    const Lanes<Dots<S>> dots = operation(*batch, firstLanes(lanes));
    // A product may use the later slots as it likes.
    constexpr int kept = static_cast<int>(Slot::rightR);
    const Block all = op.backend().create(lanes * kept);
    for (int slot = 0; slot < kept; ++slot)
      batch->store(Slot(slot), firstLanes(lanes), all.columns(slot * lanes, lanes));
    Matrix<S> numbers(6, lanes);
    for (int lane = 0; lane < lanes; ++lane) {
      const auto& [zy, zx, yx, xx, yy, zz] = dots[lane];
      const std::array<S, 6> column = {zy, zx, yx, xx, yy, zz};
      std::copy(column.begin(), column.end(), &numbers(0, lane));
    }
    return {this->rig->toMatrix(all), numbers};
  }

  static std::vector<Operation> operations() {
    const auto quiet = [](auto update) -> Operation {
      return [update](Batch<S>& batch, LaneMask lanes) {
        return update(batch, lanes), Lanes<Dots<S>>{};
      };
    };
    const Lanes<S> a = coefficients(1);
    const Lanes<S> b = coefficients(2);
    const Lanes<S> c = coefficients(3);
    return {[](Batch<S>& batch, LaneMask) { return batch.dots(Slot::p, Slot::v, Slot::r); },
            [](Batch<S>& batch, LaneMask lanes) {
              return batch.applyAndDot(Slot::p, Slot::v, Slot::rHat, lanes);
            },
            [=](Batch<S>& batch, LaneMask) {
              Lanes<Dots<S>> promised = batch.updateBiCGResiduals(a);
              for (Dots<S>& dots : promised) dots = {0, 0, dots.yx, dots.xx, dots.yy, 0};
              return promised;
            },
            quiet([](Batch<S>& batch, LaneMask lanes) {
              batch.apply(Direction::Adjoint, Slot::pHat, Slot::t, lanes);
            }),
            quiet([=](Batch<S>& batch, LaneMask) { batch.axpby(a, Slot::v, b, Slot::r); }),
            quiet([=](Batch<S>& batch, LaneMask) {
              batch.finishBiCGStabStep(a, b, c, Slot::p, Slot::r);
            }),
            quiet([=](Batch<S>& batch, LaneMask) {
              batch.finishBiCGStabStep(a, b, c, Slot::rightP, Slot::rightR);
            }),
            quiet([=](Batch<S>& batch, LaneMask) { batch.updateBiCGDirections(a, b); })};
  }

  void expectTunedEqualsGeneric() {
    const auto tuned = this->rig->prepared();
    const auto generic = this->rig->prepared(true);
    for (const Precision precision : {Precision::Full, Precision::Single}) {
      if (precision == Precision::Single && !tuned.fitsSingle()) continue;
      const double tolerance = precision == Precision::Single ? 2e-6 : 1e-14;
      for (const int lanes : {1, 2, 3, 8, 16}) {
        for (const Operation& operation : operations()) {
          const auto [vectors, dots] = outcome(tuned.op, lanes, precision, operation);
          const auto [expectedVectors, expectedDots] =
              outcome(generic.op, lanes, Precision::Full, operation);
          EXPECT_LE((vectors - expectedVectors).norm(), tolerance * expectedVectors.norm())
              << lanes << " lanes";
          EXPECT_LE((dots - expectedDots).norm(), tolerance * expectedDots.norm())
              << lanes << " lanes";
        }
      }
    }
    EXPECT_GT(generic.products(), 0);
  }

  SparseRows randomDiagonal(unsigned draw) const {
    const Matrix<S> entries = randomMatrix<S>(this->order(), 1, draw);
    return diagonal({entries.data(), entries.data() + entries.rows()});
  }
};
TYPED_TEST_SUITE(VectorOperations, Fields, );

TYPED_TEST(VectorOperations, TunedEqualGenericOnEveryLayout) {
  for (const Layout layout : {Layout::Contiguous, Layout::Cyclic, Layout::FirstRankEmpty}) {
    this->use(pdMatrix<TypeParam>(layout == Layout::Contiguous ? 35 : 9, 30), {}, {}, layout);
    this->expectTunedEqualsGeneric();
  }
}

TYPED_TEST(VectorOperations, TunedEqualGenericWithPreconditioners) {
  this->use(pdMatrix<TypeParam>(9, 30));
  this->use(this->matrix, this->randomDiagonal(7), this->randomDiagonal(8));
  this->expectTunedEqualsGeneric();
  this->use(this->matrix, this->randomDiagonal(7), pdMatrix<TypeParam>(9, -5));
  this->expectTunedEqualsGeneric();
}

TYPED_TEST(VectorOperations, ProductsAndDotsMatchDenseFormulas) {
  using S = TypeParam;
  this->use(pdMatrix<S>(7, 30));
  const SparseRows left = this->randomDiagonal(7);
  const SparseRows right = this->randomDiagonal(8);
  this->use(this->matrix, left, right);
  const Matrix<S> k = times(left, times(this->matrix, times(right, Matrix<S>::identity(49))));
  const Matrix<S> x = this->randomColumns(1);
  const Matrix<S> z = this->randomColumns(1);
  const auto prepared = this->rig->prepared();
  const auto batch = prepared.op.createBatch(1, Precision::Full);
  batch->load(this->rig->toBlock(x), firstLanes(1), Slot::p);
  batch->load(this->rig->toBlock(z), firstLanes(1), Slot::r);
  const Dots<S> dots = batch->applyAndDot(Slot::p, Slot::v, Slot::r, firstLanes(1))[0];
  EXPECT_LT(std::abs(dots.zy - (z.adjoint() * k * x)(0, 0)), 1e-13);
  EXPECT_NEAR(std::sqrt(dots.yy), (k * x).norm(), 1e-13);

  const Block y = prepared.backend().create(1);
  batch->apply(Direction::Adjoint, Slot::p, Slot::t, firstLanes(1));
  batch->store(Slot::t, firstLanes(1), y);
  EXPECT_LT((this->rig->toMatrix(y) - k.adjoint() * x).norm(), 1e-13);
  EXPECT_EQ(prepared.products(), 2);
}

TYPED_TEST(VectorOperations, BlockProductsMatchDenseFormulas) {
  using S = TypeParam;
  this->use(pdMatrix<S>(48), {}, {}, Layout::FirstRankEmpty);
  const Matrix<S> x = this->randomColumns(7);
  const Matrix<S> y = this->randomColumns(3);
  for (const bool generic : {false, true}) {
    for (const int cols : {1, 3}) {
      const auto prepared = this->rig->prepared(generic);
      const Matrix<S> c = randomMatrix<S>(5, cols);
      const Matrix<S> middle = x.block(0, 1, x.rows(), 5);
      const Block xBlock = this->rig->toBlock(x).columns(1, 5);
      const Block yBlock = this->rig->toBlock(y).leading(cols);
      EXPECT_LT(
          (prepared.backend().inner(xBlock, yBlock) - middle.adjoint() * y.resized(y.rows(), cols))
              .norm(),
          1e-11);
      prepared.backend().combine(xBlock, c, -1, yBlock);
      EXPECT_LT((this->rig->toMatrix(yBlock) - (middle * c - y.resized(y.rows(), cols))).norm(),
                1e-12);
      prepared.backend().transform(xBlock, c);
      EXPECT_LT((this->rig->toMatrix(xBlock.leading(cols)) - middle * c).norm(), 1e-12);
    }
  }
}

TYPED_TEST(VectorOperations, NormsSurviveExtremeScales) {
  this->use(pdMatrix<TypeParam>(4));
  const Matrix<TypeParam> x = this->randomColumns(1);
  for (const double scale : {1e-300, 1e-170, 1.0, 1e170, 1e300}) {
    const double norm =
        this->rig->operators(false)->backend().norms(this->rig->toBlock(x * scale))[0];
    EXPECT_NEAR(norm / scale, x.norm(), 1e-14);
  }
}

}  // namespace
}  // namespace EigBiCG::Test
