#pragma once

#include <array>
#include <memory>
#include <optional>
#include <vector>

#include "eigbicg/operators/Equilibration.hpp"
#include "eigbicg/operators/OperatorCopies.hpp"

namespace EigBiCG {

template <class S>
class Signature;

/// All that has been made for one operator or found out about it. It starts empty.
template <class S>
struct Preparation {
  /// Whether CG applies the preconditioners itself.
  bool hermitian = false;
  bool transposed = false;
  /// The caller's preconditioners that a transposed solve must apply as they are.
  std::array<bool, allParts.size()> lacksAdjoint{};

  std::shared_ptr<const Signature<S>> signature;
  OperatorSymmetry symmetry = OperatorSymmetry::None;
  bool symmetryProbed = false;
  bool provedHermitian = false;
  bool linear = true;
  std::optional<bool> hasAdjoint;
  std::optional<double> matrixNorm;
  /// Of the matrix, and of its adjoint.
  std::array<std::shared_ptr<Equilibration<S>>, 2> equilibrations;

  /// Whether the question of copies is settled. There may still be none.
  bool copiesTried = false;
  std::shared_ptr<OperatorCopies<S>> copies;
  std::optional<bool> singleFits;
  std::array<std::shared_ptr<CoarseSpace>, cutCount> coarseSpaces;
  std::array<bool, cutCount> cutFailed{};
};

/// The caller's operators as a solve applies them. It never changes: a new finding gives a new
/// object, and a change of the caller's operators an empty one.
///
/// The *Krylov operator* is L A R, the matrix between its left and right preconditioners. For a
/// Hermitian problem it is A alone, because CG applies the preconditioner itself.
///
/// A *transposed* one stands for R^H A^H L^H, so its left preconditioner is the adjoint of the
/// caller's right one. Its right eigenvectors are then the left ones of L A R.
template <class S>
class PreparedOperator {
 public:
  explicit PreparedOperator(CallersOperators<S>& callers, Preparation<S> preparation = {})
      : callers_(&callers), known_(std::make_shared<Preparation<S>>(std::move(preparation))) {}
  /// With a signature and copies at once, for code that runs the methods without the engine.
  static PreparedOperator onKernels(CallersOperators<S>& callers);

  const Preparation<S>& known() const { return *known_; }
  template <class Edit>
  PreparedOperator with(const Edit& edit) const {
    Preparation<S> edited = *known_;
    edit(edited);
    return PreparedOperator(*callers_, std::move(edited));
  }
  /// The same on the caller's own operators.
  PreparedOperator withoutCopies() const;
  /// The same in either direction, with all its copies and coarse spaces.
  PreparedOperator turned(bool transposed) const;
  /// Whether the batches of one can serve the other.
  bool runsLike(const PreparedOperator& other) const;

  CallersOperators<S>& callers() const { return *callers_; }
  Backend<S>& backend() const { return callers_->backend(); }
  const Signature<S>& signature() const { return *known_->signature; }
  OperatorProfile profile() const;
  bool transposed() const { return known_->transposed; }
  bool has(Part part) const { return callers_->has(callersPart(part)); }
  bool preconditioned() const { return callers_->preconditioned(); }
  bool hermitian() const { return known_->hermitian; }
  OperatorSymmetry symmetry() const { return known_->symmetry; }
  bool inKrylovOperator(Part part) const {
    return has(part) && (part == Part::Matrix || !hermitian());
  }
  /// In the order in which they are applied.
  std::vector<Part> krylovParts(Direction direction) const;
  /// Which of the caller's operators a part is, and the direction in which that must be applied.
  Part callersPart(Part part) const {
    if (!transposed() || part == Part::Matrix) return part;
    return part == Part::LeftPreconditioner ? Part::RightPreconditioner : Part::LeftPreconditioner;
  }
  Direction callersDirection(Part part, Direction direction) const {
    const bool reversed = transposed() && !known_->lacksAdjoint[indexOf(callersPart(part))];
    return reversed == (direction == Direction::Forward) ? Direction::Adjoint : Direction::Forward;
  }

  /// A preconditioner may be applied by its copy. The matrix is always the caller's own.
  void apply(Part part, Direction direction, const Block& x, const Block& y) const;
  void applyKrylovOperator(Direction direction, const Block& x, const Block& y) const;
  /// y = R L x, the preconditioner of CG.
  void precondition(const Block& x, const Block& y) const;
  /// The same in single precision, where the copies allow it.
  void preconditionRoughly(const Block& x, const Block& y) const;
  /// Work vectors for at least `lanes` systems that advance together.
  std::unique_ptr<Batch<S>> createBatch(int lanes, Precision precision) const;

 private:
  void applyChain(const std::vector<Part>& parts, Direction direction, const Block& x,
                  const Block& y) const;

  CallersOperators<S>* callers_;
  std::shared_ptr<const Preparation<S>> known_;
};

}  // namespace EigBiCG
