#pragma once

#include <array>
#include <memory>
#include <optional>
#include <string>
#include <utility>
#include <vector>

#include "eigbicg/operators/Profile.hpp"
#include "eigbicg/operators/Widths.hpp"
#include "eigbicg/vectors/Backend.hpp"

namespace EigBiCG {

template <class S>
class OperatorCopies;
template <class S>
class PreparedOperator;

enum class Part { Matrix, LeftPreconditioner, RightPreconditioner };
enum class Direction { Forward, Adjoint };

/// In the order in which the Krylov operator applies them.
inline constexpr std::array allParts = {Part::RightPreconditioner, Part::Matrix,
                                        Part::LeftPreconditioner};
inline constexpr std::array preconditionerParts = {Part::LeftPreconditioner,
                                                   Part::RightPreconditioner};
constexpr int indexOf(Part part) { return static_cast<int>(part); }
std::string nameOf(Part part);

struct WriteOutcome {
  /// Whether no more systems will be written, for a fault or because there are enough.
  bool last = false;
  std::string fault;
};

/// The caller's own matrix and preconditioners, with their types hidden. Every function that
/// touches vectors is collective.
template <class S>
class CallersOperators {
 public:
  virtual ~CallersOperators() = default;

  /// For the vectors that they work on.
  virtual Backend<S>& backend() = 0;
  virtual bool has(Part part) const = 0;
  bool preconditioned() const {
    return has(Part::LeftPreconditioner) || has(Part::RightPreconditioner);
  }
  /// That of the problem, for reading only.
  virtual Block firstRightHandSide() = 0;
  virtual int problemColumns() const = 0;
  /// Of the matrix, after its other lines have been divided by `others` unless that is empty.
  /// Nothing if it does not show its entries, or if they are all zero or not all finite.
  virtual std::optional<LineSizes> lineSizes(Lines /*lines*/, const Block& /*others*/) {
    return std::nullopt;
  }
  /// Whether residuals are best found one column after the other, each while it is in the cache.
  virtual bool prefersSingleColumns() const { return false; }
  /// Whether the matrix is of a class whose adjoint needs no test.
  virtual bool trustsAdjoint() const { return false; }
  /// What their types show, before anything is read.
  virtual OperatorProfile profile() { return {}; }
  /// Reads the parts of `op`, which has a signature. Null if these vectors have no kernels. With
  /// `fold`, diagonal preconditioners become part of the matrix's copy. The new copies take
  /// what still holds from `retired` ones, which may be null.
  virtual std::shared_ptr<OperatorCopies<S>> makeCopies(const PreparedOperator<S>& /*op*/,
                                                        bool /*fold*/,
                                                        OperatorCopies<S>* /*retired*/) {
    return nullptr;
  }
  /// Adds the matrix and these columns to a folder, as long as it holds under `most` systems.
  virtual WriteOutcome writeSystems(const Block& /*b*/, const std::string& /*folder*/,
                                    int /*most*/) {
    return {true, "no systems are written, because that needs Tpetra's vectors"};
  }

  /// Starts a call, in which the operators may be other objects that do the same.
  void beginCall(const WidthRules& rules);
  /// For operators that have changed: how many columns each takes at a time is learned anew.
  void forgetWidths() { widths_ = {}; }
  void apply(Part part, Direction direction, const Block& x, const Block& y);
  /// A work block for what lies between two parts.
  Block between(int cols) { return between_.get(backend(), cols); }

  /// Applications of A or its adjoint to one column so far, by the copies too.
  std::int64_t products() const { return products_; }
  void countProducts(int count) { products_ += count; }
  /// What they have lately taken for one column on this rank.
  double secondsForProduct() const;

  /// How the operators are applied and why, as far as that is news.
  std::vector<std::string> takeNotes() { return std::exchange(notes_, {}); }
  void note(std::string text) { notes_.push_back(std::move(text)); }

 protected:
  /// The most columns to give at once to an operator that is known to take any number, or 0.
  virtual int knownWidth(Part /*part*/) const { return 0; }
  /// Whether to try several columns on any other. A preconditioner may print an error as it
  /// refuses.
  virtual bool worthWidening(Part part) const { return part == Part::Matrix; }
  virtual void applyPart(Part part, Direction direction, const Block& x, const Block& y) = 0;

 private:
  std::array<Widths<S>, allParts.size()> widths_;
  WidthRules widthRules_;
  std::int64_t products_ = 0;
  /// For each part, the last two times that it took for one column.
  std::array<std::array<double, 2>, allParts.size()> seconds_{};
  Scratch between_;
  std::vector<std::string> notes_;
};

}  // namespace EigBiCG
