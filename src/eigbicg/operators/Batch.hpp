#pragma once

#include <array>
#include <bitset>
#include <functional>

#include "eigbicg/operators/PreparedOperator.hpp"

namespace EigBiCG {

/// Systems that advance together each have a *lane*: their own column of every work vector and
/// their own coefficients.
template <class T>
using Lanes = std::array<T, maxLanes>;
using LaneMask = std::bitset<maxLanes>;

inline LaneMask firstLanes(int count) { return {(1ULL << count) - 1}; }

template <class T>
Lanes<T> inEveryLane(T value) {
  Lanes<T> lanes;
  lanes.fill(value);
  return lanes;
}

/// The work vectors: correction y, residual r, direction p, their shadows, the products v and t,
/// p and r after the right preconditioner, what lies between two parts of the operator, an earlier
/// y to go back to, two that a two-level plan lends to the preconditioner, and a vector before or
/// after its rows are scaled.
// clang-format off
enum class Slot {
  y, r, p, rHat, pHat, v, t, rightP, rightR, between, best, lentIn, lentOut, unscaled
};
// clang-format on
inline constexpr int slotCount = 14;

/// The inner products of three vectors, conjugating the first letter. One reduction gives all.
template <class S>
struct Dots {
  S zy, zx, yx;
  double xx, yy, zz;
};

/// The third vector of some dots, and which of the six are needed. The others may be anything.
struct Against {
  enum Term : unsigned { zy = 1, zx = 2, yx = 4, xx = 8, yy = 16, zz = 32, all = 63 };

  Against(Slot third, unsigned needed = all)  // NOLINT(google-explicit-constructor): stands for it
      : slot(third), terms(needed) {}

  Slot slot;
  unsigned terms;
  /// Whether zy and zx are to leave z unconjugated. That needs Backend::conjugateEntries().
  bool bilinear = false;
};

/// The named vector operations that every short recurrence is written in. The compound ones are
/// defined here by the simple ones; a tuned batch overrides them with one pass over memory.
template <class S>
class Batch {
 public:
  explicit Batch(PreparedOperator<S> op) : op_(std::move(op)) {}
  virtual ~Batch() = default;

  virtual double epsilon() const = 0;
  /// Spreads the columns over the given lanes, in order, and clears the other lanes.
  virtual void load(const Block& columns, LaneMask lanes, Slot to) = 0;
  /// Gathers the given lanes into the columns, in order.
  virtual void store(Slot from, LaneMask lanes, const Block& columns) = 0;
  virtual void zero(Slot x) = 0;
  virtual void copy(Slot from, Slot to) = 0;
  /// y = a x + b y
  virtual void axpby(const Lanes<S>& a, Slot x, const Lanes<S>& b, Slot y) = 0;
  virtual Lanes<Dots<S>> dots(Slot x, Slot y, Against z) = 0;

  /// y = K x or K^H x for the Krylov operator K. Only the active lanes count as products.
  virtual void apply(Direction direction, Slot x, Slot y, LaneMask active);
  /// y = K x, then dots(x, y, z)
  virtual Lanes<Dots<S>> applyAndDot(Slot x, Slot y, Against z, LaneMask active);
  /// y = M x for one part M
  virtual void applyPart(Part part, Direction direction, Slot x, Slot y, LaneMask active);
  /// Whether K applies a right preconditioner in a pass of its own.
  virtual bool separatesRight() const { return op_.inKrylovOperator(Part::RightPreconditioner); }
  /// y = L A x, which is K without its right preconditioner, then dots(u, y, z)
  virtual Lanes<Dots<S>> applyRestAndDot(Slot x, Slot y, Slot u, Against z, LaneMask active);
  /// y = A x, with no preconditioner folded in
  virtual void applyMatrix(Slot x, Slot y, LaneMask active) {
    applyPart(Part::Matrix, Direction::Forward, x, y, active);
  }
  /// As Backend::rescale, for distinct x and y.
  virtual void rescale(Rescale how, const Block& sizes, Slot x, Slot y, LaneMask active);
  /// y = A x, then dots(u, y, z)
  virtual Lanes<Dots<S>> applyMatrixAndDot(Slot x, Slot y, Slot u, Against z, LaneMask active);
  /// y = B x, where B joins both preconditioners with the solve on a coarse space.
  virtual void applyTwoLevel(const std::shared_ptr<CoarseSpace>& coarse, Slot x, Slot y,
                             LaneMask active);
  /// y = R L x, the preconditioner of CG.
  void precondition(Slot x, Slot y, LaneMask active);
  /// The same, in single precision where the kernels can.
  virtual void preconditionRoughly(Slot x, Slot y, LaneMask active) { precondition(x, y, active); }
  /// y += alpha yP + omega yR;  r -= omega t;  p = r + beta (p - omega v)
  virtual void finishBiCGStabStep(const Lanes<S>& alpha, const Lanes<S>& omega,
                                  const Lanes<S>& beta, Slot yP, Slot yR);
  /// r -= alpha v;  rHat -= conj(alpha) t;  then yx, xx and yy of dots(r, rHat, rHat)
  virtual Lanes<Dots<S>> updateBiCGResiduals(const Lanes<S>& alpha);
  /// y += alpha p;  p = r + beta p;  pHat = rHat + conj(beta) pHat
  virtual void updateBiCGDirections(const Lanes<S>& alpha, const Lanes<S>& beta);
  /// r -= alpha v;  then dots(r, r, z)
  virtual Lanes<Dots<S>> updateResidual(const Lanes<S>& alpha, Against z);
  /// y += alpha p;  p = z + beta p
  virtual void updateDirection(const Lanes<S>& alpha, const Lanes<S>& beta, Slot z, Slot p);

  /// Runs a map between blocks on the active lanes of x, and puts its result in y.
  void throughColumns(Slot x, Slot y, LaneMask active,
                      const std::function<void(const Block&, const Block&)>& map);
  /// Likewise for a map that works in place on x.
  void inColumns(Slot x, LaneMask active, const std::function<void(const Block&)>& map);

  const PreparedOperator<S>& op() const { return op_; }
  Backend<S>& backend() const { return op_.backend(); }

 private:
  PreparedOperator<S> op_;
  Scratch input_;
  Scratch output_;
};

/// The lanes' values with a function applied to each.
template <class S, class Function>
Lanes<S> mapLanes(Lanes<S> lanes, Function function) {
  for (S& value : lanes) value = function(value);
  return lanes;
}

template <class S>
Lanes<S> negated(const Lanes<S>& lanes) {
  return mapLanes(lanes, [](S value) { return -value; });
}

template <class S>
Lanes<S> conjugated(const Lanes<S>& lanes) {
  return mapLanes(lanes, [](S value) { return conjugate(value); });
}

}  // namespace EigBiCG
