// Xpetra's vectors and operators, which mostly only wrap Tpetra's, on Tpetra's backend.
#pragma once

#include "eigbicg/tpetra/TpetraBackend.hpp"

#ifdef EIGBICG_HAVE_XPETRA
#include "eigbicg/readers/XpetraContents.hpp"

namespace EigBiCG {

/// The caller's side of a solver that runs on a TpetraBackend wherever the vectors allow it. It is
/// a template only so that this header needs none of Xpetra's.
template <class MV>
class XpetraBackend : public TraitsBackend<double, MV, Belos::OperatorT<MV>> {
 public:
  using Base = TraitsBackend<double, MV, Belos::OperatorT<MV>>;
  using Problem = typename Base::Problem;

  explicit XpetraBackend(const Teuchos::RCP<const Problem>& problem) : Base(problem) {}

  std::unique_ptr<CallersOperators<double>> makeDelegate() override {
    if (!wrapsTpetra(this->problem())) return nullptr;
    auto made = std::make_unique<Inner>(translated());
    inner_ = made.get();
    return made;
  }
  bool rebind(const Teuchos::RCP<const Problem>& problem, bool moved) override {
    return wrapsTpetra(*problem) == (inner_ != nullptr) && Base::rebind(problem, moved) &&
           (!inner_ || inner_->rebind(translated(), moved));
  }
  void requireApart(const MV& x, const MV& b) override {
    inner_ ? inner_->requireApart(*tpetraOf(x), *tpetraOf(b)) : Base::requireApart(x, b);
  }
  Block lend(const Teuchos::RCP<const MV>& vectors, int first, int count) override {
    return inner_ ? inner_->borrow(tpetraOf(*vectors), first, count)
                  : Base::lend(vectors, first, count);
  }
  void giveBack(const Block& lent, MV& vectors, int first) override {
    if (inner_) inner_->giveBack(lent, *tpetraOf(vectors), first);
  }

  static Block copyIn(const Teuchos::RCP<const MV>& x) {
    return x.is_null() || tpetraOf(*x).is_null() ? Base::copyIn(x) : Inner::copyIn(tpetraOf(*x));
  }
  static Teuchos::RCP<MV> copyOut(const Block& x) {
    return x.empty() || Base::holds(x) ? Base::copyOut(x) : xpetraOf(Inner::copyOut(x));
  }

 private:
  using Vectors = Tpetra::MultiVector<double>;
  using Inner = BackendFor<double, Vectors, Tpetra::Operator<double>>::Type;

  /// One of the caller's operators, for Tpetra's vectors.
  class Translation : public Tpetra::Operator<double>, public Wrapper {
   public:
    Translation(const XpetraBackend& owner, Part part) : owner_(owner), part_(part) {}

    const Teuchos::Describable* wrapped() const override {
      return contentsOf(*owner_.operatorOf(part_));
    }
    Teuchos::RCP<const Tpetra::Map<>> getDomainMap() const override { return owner_.inner_->map(); }
    Teuchos::RCP<const Tpetra::Map<>> getRangeMap() const override { return getDomainMap(); }
    bool hasTransposeApply() const override { return true; }
    // Belos gives no other factors than 1 and 0.
    void apply(const Vectors& x, Vectors& y, Teuchos::ETransp mode, double /*alpha*/,
               double /*beta*/) const override {
      owner_.applyTo(part_, mode == Teuchos::NO_TRANS ? Direction::Forward : Direction::Adjoint,
                     *xpetraOf(Teuchos::rcpFromRef(const_cast<Vectors&>(x))),
                     *xpetraOf(Teuchos::rcpFromRef(y)));
    }

   private:
    const XpetraBackend& owner_;
    Part part_;
  };

  /// The caller's problem has done what setProblem() does, and times the products.
  struct InnerProblem : Inner::Problem {
    void applyOp(const Vectors& x, Vectors& y) const override { this->getOperator()->apply(x, y); }
    void applyLeftPrec(const Vectors& x, Vectors& y) const override {
      this->getLeftPrec()->apply(x, y);
    }
    void applyRightPrec(const Vectors& x, Vectors& y) const override {
      this->getRightPrec()->apply(x, y);
    }
  };

  static bool wrapsTpetra(const Problem& problem) {
    const auto b = tpetraOf(*problem.getRHS());
    const auto x = tpetraOf(*problem.getLHS());
    return !b.is_null() && !x.is_null() && !tpetraOf(*problem.getInitResVec()).is_null() &&
           x->getMap()->isSameAs(*b->getMap());
  }

  Teuchos::RCP<const typename Inner::Problem> translated() const {
    const auto translation = [&](Part part) -> Teuchos::RCP<const Tpetra::Operator<double>> {
      if (!this->has(part)) return Teuchos::null;
      return Teuchos::rcp(new Translation(*this, part));
    };
    const auto problem = Teuchos::rcp(new InnerProblem);
    problem->setOperator(translation(Part::Matrix));
    problem->setLeftPrec(translation(Part::LeftPreconditioner));
    problem->setRightPrec(translation(Part::RightPreconditioner));
    problem->setRHS(tpetraOf(*this->problem().getRHS()).create_weak());
    return problem;
  }

  /// Owned by the engine.
  Inner* inner_ = nullptr;
};

template <>
struct BackendFor<double, XpetraVectors, Belos::OperatorT<XpetraVectors>> {
  using Type = XpetraBackend<XpetraVectors>;
};

}  // namespace EigBiCG
#endif
