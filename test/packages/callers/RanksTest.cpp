// Faults that only one rank sees. A wrong answer here is a hang.
#include <gmock/gmock.h>

#include <Teuchos_DefaultSerialComm.hpp>
#include <climits>

#include "support/GridTest.hpp"

namespace EigBiCG::Test {
namespace {

using testing::Contains;
using testing::HasSubstr;
using MV = Tpetra::MultiVector<double>;
using OP = Tpetra::Operator<double>;

using OneRank = GridTest;

bool onLastRank() {
  const auto comm = Tpetra::getDefaultComm();
  return comm->getRank() + 1 == comm->getSize();
}

/// A preconditioner whose reading is up to the test.
class Scripted : public OpaqueOperator<double>, public Readable<double> {
 public:
  Scripted(const Teuchos::RCP<const OP>& inner, std::function<Reading<double>()> read)
      : OpaqueOperator<double>(inner, SparseRows()), read_(std::move(read)) {}
  Reading<double> reading() const override { return read_(); }

 private:
  std::function<Reading<double>()> read_;
};

SparseRows lowerSweep() {
  return tabulate(1600, [](int i, int j) { return i == j ? 1 : i == j + 1 ? 0.25 : 0; });
}

TEST_F(OneRank, AReadingThatFailsKeepsAllRanksOutOfItsCollectiveWork) {
  rig.problem->setRightPrec(Teuchos::rcp(new Scripted(rig.assemble(lowerSweep()), [] {
    if (onLastRank()) throw Unreadable("it is odd");
    return Reading<double>{"a test", nullptr, {[] { Tpetra::getDefaultComm()->barrier(); }}};
  })));
  EXPECT_THAT(rig.solve(b, zero).decisions, Contains(HasSubstr("through its own apply")));
  EXPECT_LE(worstResidual(*rig.problem->getLHS()), 1e-8);
}

TEST_F(OneRank, AnExceptionInCollectiveWorkIsNotSwallowed) {
  rig.problem->setRightPrec(Teuchos::rcp(new Scripted(rig.assemble(lowerSweep()), [] {
    return Reading<double>{"a test", nullptr, {[] { throw std::runtime_error("no factors"); }}};
  })));
  EXPECT_THAT([&] { rig.solve(b, zero); },
              testing::ThrowsMessage<std::runtime_error>(HasSubstr("no factors")));
}

TEST_F(OneRank, FactorsBeyond32BitsGoThroughApply) {
  // They fit without the zeros that fill up their rows.
  rig.problem->setRightPrec(Teuchos::rcp(new Scripted(rig.assemble(lowerSweep()), [] {
    const std::size_t entries = onLastRank() ? INT_MAX - 1000 : 1000;
    Stages::sourceFrom<double>({1000, 1000, entries, nullptr, nullptr},
                               [] { return Kernels::HostMatrix<double>(); });
    return Reading<double>{"a test", nullptr};
  })));
  EXPECT_THAT(rig.solve(b, zero).decisions,
              Contains(HasSubstr(onLastRank() ? "32 bits" : "another rank")));
  EXPECT_LE(worstResidual(*rig.problem->getLHS()), 1e-8);
}

TEST_F(OneRank, ASolverInsideThePreconditionerLeavesTheDecisionsAlike) {
  const auto decisionsWith = [&](bool nested) {
    Operator sweep(lowerSweep());
    sweep.watcher = [&, calls = 0](int /*columns*/) mutable {
      if (!nested || !onLastRank() || ++calls % 50 != 0) return true;
      TpetraRig<double> inner;
      inner.comm = Teuchos::rcp(new Teuchos::SerialComm<int>);
      inner.setOperators(pdMatrix<double>(12), {}, {}, Layout::Contiguous);
      inner.setParameters(Teuchos::ParameterList().set("Num Harvest Solves", 1));
      return inner.solve(randomMatrix<double>(144, 1), Matrix<double>(144, 1)).converged;
    };
    TpetraRig<double> outer;
    outer.setOperators(matrix, {}, sweep, Layout::Contiguous);
    outer.setParameters(Teuchos::ParameterList().set("Operator Cost", 20));
    return outer.solve(b, zero).decisions;
  };
  const std::vector<std::string> alone = decisionsWith(false);
  EXPECT_THAT(alone, Contains(HasSubstr("products for a digit")));
  EXPECT_EQ(decisionsWith(true), alone);
}

TEST_F(OneRank, AWidthThatItRefusesIsDroppedByAll) {
  bool narrow = false;
  // It couples no two ranks, so none is left waiting inside it.
  rig.setOperators(matrix, {}, {}, Layout::FirstRankEmpty);
  Operator sweep(tabulate(1600, [](int i, int j) {
    return i == j ? 1 : i == j + 1 && i % 2 == 1 ? 0.25 : 0;
  }));
  sweep.watcher = [&](int columns) {
    if (narrow && columns > 1 && onLastRank()) throw std::invalid_argument("too wide");
    return true;
  };
  rig.problem->setRightPrec(
      Teuchos::rcp(new OpaqueOperator<double>(rig.assemble(sweep.matrix), sweep)));
  rig.solve(b, zero);
  narrow = true;
  EXPECT_THAT(rig.solve(randomMatrix<double>(1600, 6, 2), zero).decisions,
              Contains(HasSubstr("one column at a time")));
}

}  // namespace
}  // namespace EigBiCG::Test
