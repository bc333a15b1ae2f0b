// Operators that are particular about the number of columns.
#include <gmock/gmock.h>

#include "support/Clock.hpp"
#include "support/Rig.hpp"

namespace EigBiCG::Test {
namespace {

using testing::Contains;
using testing::HasSubstr;

EIGBICG_RIG_SUITE(Particular);

/// An operator that throws unless it accepts the width.
Operator particular(const SparseRows& matrix, const std::function<bool(int)>& accepts) {
  Operator op(matrix);
  op.watcher = [accepts](int columns) {
    if (!accepts(columns)) throw std::invalid_argument("another width");
    return true;
  };
  return op;
}

SparseRows smoother(int order) {
  return tabulate(order, [](int i, int j) { return i == j ? 1 : i == j + 1 ? 0.25 : 0; });
}

TYPED_TEST(Particular, APreconditionerMayTakeOnlyOneColumn) {
  this->use(pdMatrix<TypeParam>(12), {}, particular(smoother(144), [](int n) { return n == 1; }));
  // A harvest's vectors are multiplied together.
  this->set("Num Harvest Solves", 1);
  EXPECT_THAT(this->expectSolved(this->randomColumns(9)).decisions,
              Contains(HasSubstr("the right preconditioner gets one column at a time")));
}

TYPED_TEST(Particular, APreconditionerMayKeepTheWidthThatItSawFirst) {
  const auto keepsFirst = [first = std::make_shared<int>()](int n) {
    return n == (*first > 0 ? *first : *first = n);
  };
  this->use(pdMatrix<TypeParam>(12), {}, particular(smoother(144), keepsFirst));
  for (const int columns : {9, 1, 4}) this->expectSolved(this->randomColumns(columns));
}

TYPED_TEST(Particular, OperatorsMayTakeOnlyTheProblemsWidth) {
  const auto five = [](int n) { return n == 5; };
  this->use(particular(pdMatrix<TypeParam>(12), five), particular(smoother(144), five));
  EXPECT_THAT(this->expectSolved(this->randomColumns(5)).decisions,
              Contains(HasSubstr("the matrix gets 5 columns at a time")));
}

TYPED_TEST(Particular, NoOperatorGetsMoreColumnsThanTheProblemHas) {
  int widest = 0;
  this->use(
      particular(pdMatrix<TypeParam>(12), [&](int n) { return widest = std::max(widest, n); }));
  for (int call = 0; call < 4; ++call) this->expectSolved(this->randomColumns(1));
  EXPECT_EQ(widest, 1);
}

TYPED_TEST(Particular, AMatrixThatIsSlowerOnSeveralColumnsGetsOneUnlessItsCostIsGiven) {
  for (const int cost : {-1, 5}) {
    this->rig = makeRig<TypeParam>();
    this->use(particular(pdMatrix<TypeParam>(12),
                         [](int n) { return (Clock::now += 1e-3 * n * n) > 0; }));
    this->rig->setParameters(
        Teuchos::ParameterList().set("Operator Cost", cost).set("Block Size", 4));
    EXPECT_EQ(testing::Value(this->expectSolved(this->randomColumns(9)).decisions,
                             Contains(HasSubstr("because that is faster"))),
              cost < 0);
  }
}

// As when a new operator that does the same has taken a freed one's address.
TYPED_TEST(Particular, WidthsAreLearnedAgainWhateverTheAddress) {
  bool narrow = false;
  this->use(pdMatrix<TypeParam>(12), {},
            particular(smoother(144), [&](int n) { return n == 1 || !narrow; }));
  this->set("Block Size", 4);
  this->expectSolved(this->randomColumns(8));
  narrow = true;
  EXPECT_THAT(this->expectSolved(this->randomColumns(8)).decisions,
              Contains(HasSubstr("gets one column at a time, because it throws")));
}

}  // namespace
}  // namespace EigBiCG::Test
