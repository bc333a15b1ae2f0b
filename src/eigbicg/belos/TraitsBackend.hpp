#pragma once

#include <BelosLinearProblem.hpp>
#include <BelosMultiVecTraits.hpp>
#include <BelosOperatorTraits.hpp>
#include <algorithm>
#include <limits>
#include <memory>
#include <numeric>
#include <optional>
#include <stdexcept>
#include <vector>

#include "eigbicg/compat/DenseMatrices.hpp"
#include "eigbicg/compat/VectorLibraries.hpp"
#include "eigbicg/operators/CallersOperators.hpp"

namespace EigBiCG {

/// The vector operations and the operators of a problem, for any types that have Belos traits.
template <class Scalar, class MV, class OP, class DM = DefaultDense<Scalar>>
class TraitsBackend : public Backend<FieldOf<Scalar>>, public CallersOperators<FieldOf<Scalar>> {
 public:
  using S = FieldOf<Scalar>;
  using Problem = WithDense<Belos::LinearProblem, Scalar, MV, OP, DM>;
  using Traits = TraitsOf<Scalar, MV, DM>;
  using Library = VectorLibrary<Scalar, MV, DM>;

  explicit TraitsBackend(const Teuchos::RCP<const Problem>& problem)
      : TraitsBackend(problem, *problem->getRHS()) {}
  /// Its vectors are to be like `model`.
  TraitsBackend(const Teuchos::RCP<const Problem>& problem, const MV& model)
      : problem_(problem), prototype_(Traits::Clone(model, 1)) {}

  /// Moves on to another problem on the same ranks. False if its vectors are distributed
  /// differently. If it has `moved` to another communicator, so do all the vectors made here.
  virtual bool rebind(const Teuchos::RCP<const Problem>& problem, bool moved) {
    if (!Library::sameDistribution(*problem->getRHS(), *prototype_)) return false;
    problem_ = problem;
    if (!moved) return true;
    prototype_ = movedTo(*problem->getRHS(), prototype_);
    for (const std::weak_ptr<Holder>& weak : made_) {
      if (const auto holder = weak.lock()) holder->vectors = movedTo(*prototype_, holder->vectors);
    }
    return true;
  }
  /// Throws if writing to a column of x would change another, or b, as far as that can be seen.
  virtual void requireApart(const MV& x, const MV& b) {
    if (&x == &b) throw std::invalid_argument("EigBiCG: X and B are the same object");
  }

  /// A block that shares the data of a multivector whose columns are adjacent.
  static Block wrap(const Teuchos::RCP<const MV>& vectors) { return hold(vectors, false); }
  /// The same for any view of the caller's. Only this class, and no subclass, can work on it.
  static Block wrapAnyView(const Teuchos::RCP<const MV>& vectors) { return hold(vectors, true); }
  /// Some of the caller's columns as a block like all others. It may be a copy, which giveBack()
  /// writes to the caller's.
  virtual Block borrow(const Teuchos::RCP<const MV>& vectors, int first, int count) {
    return wrapAnyView(vectors).columns(first, count);
  }
  virtual void giveBack(const Block& /*borrowed*/, MV& /*vectors*/, int /*first*/) {}

  /// A backend for other vectors that is to do the engine's work instead, or null. This one must
  /// outlive its use.
  virtual std::unique_ptr<CallersOperators<S>> makeDelegate() { return nullptr; }
  /// Like borrow(), but as a block of whichever backend does that work.
  virtual Block lend(const Teuchos::RCP<const MV>& vectors, int first, int count) {
    return borrow(vectors, first, count);
  }
  static bool holds(const Block& x) { return dynamic_cast<Holder*>(&x.storage()) != nullptr; }

  /// A multivector that shares the data of a block, and must not outlive it.
  static Teuchos::RCP<MV> view(const Block& x) {
    const Teuchos::RCP<MV>& whole = owner(x);
    if (x.cols() == Traits::GetNumberVecs(*whole)) return whole;
    if (x.cols() == 1 && holderOf(x).anyView) return Library::column(*whole, x.offset());
    return Traits::CloneViewNonConst(*whole, indexOf(x));
  }
  /// Likewise for reading. Thyra refuses any other view of the caller's right-hand sides.
  static Teuchos::RCP<const MV> constView(const Block& x) {
    const MV& whole = *owner(x);
    if (x.cols() == Traits::GetNumberVecs(whole)) return owner(x);
    if (x.cols() == 1 && holderOf(x).anyView) return Library::column(whole, x.offset());
    return Traits::CloneView(whole, indexOf(x));
  }
  /// Deep copies. A null multivector corresponds to an empty block.
  static Block copyIn(const Teuchos::RCP<const MV>& x) {
    return x.is_null() ? Block() : wrap(Traits::CloneCopy(*x));
  }
  static Teuchos::RCP<MV> copyOut(const Block& x) {
    return x.empty() ? Teuchos::null : Traits::CloneCopy(*constView(x));
  }
  const MV& prototype() const { return *prototype_; }

  std::int64_t rows() const override { return Traits::GetGlobalLength(*prototype_); }
  double epsilon() const override { return std::numeric_limits<Magnitude>::epsilon(); }
  int bytesPerEntry() const override { return sizeof(Scalar); }
  Block firstRightHandSide() override { return borrow(problem_->getRHS(), 0, 1); }
  int problemColumns() const override { return Traits::GetNumberVecs(*problem_->getRHS()); }
  // The traits show no communicator, but a norm is a reduction.
  double meanOverRanks(double value) override {
    if (rows() == 0) return value;
    Traits::MvInit(*prototype_, static_cast<Scalar>(static_cast<Magnitude>(value)));
    return this->norms(wrap(prototype_))[0] / std::sqrt(static_cast<double>(rows()));
  }

  Block create(int cols) final {
    const auto gone = [](const std::weak_ptr<Holder>& weak) { return weak.expired(); };
    made_.erase(std::remove_if(made_.begin(), made_.end(), gone), made_.end());
    const auto holder = std::make_shared<Holder>(allocate(cols), false);
    made_.push_back(holder);
    return {holder, cols};
  }
  bool accepts(const Block& x) const override {
    return holds(x) && Library::sameDistribution(*prototype_, *owner(x));
  }
  void zero(const Block& x) override { Traits::MvInit(*view(x), Scalar(0)); }
  void randomize(const Block& x, std::uint64_t /*seed*/) override { Traits::MvRandom(*view(x)); }

  void axpby(S a, const Block& x, S b, const Block& y) override {
    const Teuchos::RCP<MV> target = view(y);
    if (b == S(0)) {
      Traits::Assign(*constView(x), *target);
      if (a != S(1)) Traits::MvScale(*target, static_cast<Scalar>(a));
    } else {
      Traits::MvAddMv(static_cast<Scalar>(a), *constView(x), static_cast<Scalar>(b), *target,
                      *target);
    }
  }

  void scale(double factor, const Block& x) override {
    Traits::MvScale(*view(x), static_cast<Scalar>(static_cast<Magnitude>(factor)));
  }

  std::vector<S> dots(const Block& x, const Block& y) override {
    const bool swap = !dotConjugatesFirst();
    std::vector<Scalar> result(x.cols());
    Traits::MvDot(*constView(swap ? y : x), *constView(swap ? x : y), result);
    return {result.begin(), result.end()};
  }

  Matrix<S> inner(const Block& x, const Block& y) override {
    DenseArgument<Scalar, DM> product(x.cols(), y.cols());
    Traits::MvTransMv(Scalar(1), *newView(x), *constView(y), product.get());
    product.toHost();
    Matrix<S> result(x.cols(), y.cols());
    for (int j = 0; j < y.cols(); ++j) {
      for (int i = 0; i < x.cols(); ++i) result(i, j) = product.at(i, j);
    }
    return result;
  }

  void combine(const Block& x, const Matrix<S>& c, S b, const Block& y) override {
    DenseArgument<Scalar, DM> coefficients(c.rows(), c.cols());
    for (int j = 0; j < c.cols(); ++j) {
      for (int i = 0; i < c.rows(); ++i) coefficients.set(i, j, static_cast<Scalar>(c(i, j)));
    }
    coefficients.toDevice();
    // Not every adapter skips the old values when their factor is zero.
    if (b == S(0)) zero(y);
    Traits::MvTimesMatAddMv(Scalar(1), *newView(x), coefficients.get(), static_cast<Scalar>(b),
                            *view(y));
  }

  Backend<S>& backend() final { return *this; }
  bool has(Part part) const override { return !operatorOf(part).is_null(); }
  Teuchos::RCP<const OP> operatorOf(Part part) const {
    if (part == Part::Matrix) return problem_->getOperator();
    return part == Part::LeftPreconditioner ? problem_->getLeftPrec() : problem_->getRightPrec();
  }

 protected:
  using Magnitude = typename Teuchos::ScalarTraits<Scalar>::magnitudeType;

  static const Teuchos::RCP<MV>& owner(const Block& x) { return holderOf(x).vectors; }
  const Problem& problem() const { return *problem_; }

  virtual Teuchos::RCP<MV> allocate(int cols) { return Traits::Clone(*prototype_, cols); }
  /// The entries of x on the communicator of the model, without a call on that of x.
  virtual Teuchos::RCP<MV> movedTo(const MV& model, const Teuchos::RCP<MV>& x) {
    Teuchos::RCP<MV> moved = Traits::Clone(model, Traits::GetNumberVecs(*x));
    Traits::Assign(*x, *moved);
    return moved;
  }

  void applyPart(Part part, Direction direction, const Block& x, const Block& y) override {
    applyTo(part, direction, *constView(x), *view(y));
  }

  virtual bool offersTranspose(Part part) const { return claimsTranspose(*operatorOf(part)); }

  // Forward products go through the problem, which times them and may be overridden.
  void applyTo(Part part, Direction direction, const MV& x, MV& y) const {
    // A preconditioner that denies having a transpose may crash if it is asked for one. It stands
    // in for its own adjoint, which the probes accept if it is Hermitian.
    if (direction == Direction::Adjoint && (part == Part::Matrix || offersTranspose(part))) {
      Belos::OperatorTraits<Scalar, MV, OP>::Apply(
          *operatorOf(part), x, y, isComplex<Scalar> ? Belos::CONJTRANS : Belos::TRANS);
    } else if (part == Part::Matrix) {
      problem_->applyOp(x, y);
    } else if (part == Part::LeftPreconditioner) {
      problem_->applyLeftPrec(x, y);
    } else {
      problem_->applyRightPrec(x, y);
    }
  }

 private:
  struct Holder : Storage {
    Holder(Teuchos::RCP<MV> held, bool any) : vectors(std::move(held)), anyView(any) {}
    Teuchos::RCP<MV> vectors;
    bool anyView;
  };

  static Block hold(const Teuchos::RCP<const MV>& vectors, bool anyView) {
    return {std::make_shared<Holder>(Teuchos::rcp_const_cast<MV>(vectors), anyView),
            Traits::GetNumberVecs(*vectors)};
  }
  static const Holder& holderOf(const Block& x) { return static_cast<Holder&>(x.storage()); }

  /// For products with a small matrix. Thyra 13.2 keeps their work space with the multivector, but
  /// frees it when another needs more, so no multivector may serve twice.
  static Teuchos::RCP<const MV> newView(const Block& x) {
    const bool whole = x.cols() == Traits::GetNumberVecs(*owner(x));
    return whole ? Traits::CloneView(*owner(x), indexOf(x)) : constView(x);
  }

  // A list, because the traits of Belos::MultiVec ignore where a Range1D starts.
  static std::vector<int> indexOf(const Block& x) {
    std::vector<int> index(x.cols());
    std::iota(index.begin(), index.end(), x.offset());
    return index;
  }

  // Adapters, and versions of one adapter, disagree on which argument MvDot conjugates.
  bool dotConjugatesFirst() {
    if constexpr (isComplex<Scalar>) {
      if (!dotConjugatesFirst_) {
        const Teuchos::RCP<MV> imaginary = Traits::Clone(*prototype_, 1);
        const Teuchos::RCP<MV> real = Traits::Clone(*prototype_, 1);
        Traits::MvInit(*imaginary, Scalar(0, 1));
        Traits::MvInit(*real, Scalar(1));
        std::vector<Scalar> dot(1);
        Traits::MvDot(*imaginary, *real, dot);
        dotConjugatesFirst_ = dot[0].imag() < 0;
      }
    }
    return dotConjugatesFirst_.value_or(true);
  }

  Teuchos::RCP<const Problem> problem_;
  Teuchos::RCP<MV> prototype_;
  std::vector<std::weak_ptr<Holder>> made_;
  std::optional<bool> dotConjugatesFirst_;
};

/// Names the backend for a set of types. TpetraBackend.hpp and XpetraBackend.hpp specialize it, and
/// so every public header includes them: all files of a program must see the same choice.
template <class Scalar, class MV, class OP, class DM = DefaultDense<Scalar>>
struct BackendFor {
  using Type = TraitsBackend<Scalar, MV, OP, DM>;
};

}  // namespace EigBiCG
