#pragma once

#include <array>
#include <cstdint>
#include <exception>
#include <functional>
#include <memory>
#include <optional>
#include <string>
#include <vector>

#include "eigbicg/dense/Matrix.hpp"
#include "eigbicg/vectors/Block.hpp"
#include "eigbicg/vectors/LineSizes.hpp"
#include "eigbicg/operators/Profile.hpp"
#include "eigbicg/operators/Widths.hpp"
#include "eigbicg/vectors/Work.hpp"

namespace EigBiCG {

template <class S>
class Batch;
template <class S>
class Signature;

enum class Part { Matrix, LeftPreconditioner, RightPreconditioner };
enum class Direction { Forward, Adjoint };

/// In the order in which the Krylov operator applies them.
inline constexpr std::array allParts = {Part::RightPreconditioner, Part::Matrix,
                                        Part::LeftPreconditioner};
inline constexpr std::array preconditionerParts = {Part::LeftPreconditioner,
                                                   Part::RightPreconditioner};
std::string nameOf(Part part);

struct WriteOutcome {
  /// Whether no more systems will be written, for a fault or because there are enough.
  bool last = false;
  std::string fault;
};

/// The long vectors and operators of one linear problem, with the caller's types hidden.
///
/// The *Krylov operator* is L A R, the matrix between its left and right preconditioners. For a
/// Hermitian problem it is A alone, because CG applies the preconditioner itself.
///
/// Every function is collective. Blocks passed to the virtual ones are never empty.
template <class S>
class Backend {
 public:
  virtual ~Backend() = default;

  virtual std::int64_t rows() const = 0;
  /// The machine epsilon of the vectors' entries.
  virtual double epsilon() const = 0;
  virtual int bytesPerEntry() const = 0;
  /// That of the problem, for reading only.
  virtual Block firstRightHandSide() = 0;
  virtual int problemColumns() const = 0;
  /// A mean of the ranks' values, the same on all.
  virtual double meanOverRanks(double value) = 0;
  virtual bool onAnyRank(bool condition) { return meanOverRanks(condition ? 1 : 0) > 0; }
  /// Does some work that may throw. The result is null on all ranks, or on none.
  std::exception_ptr attempt(const std::function<void()>& work);

  /// Uninitialized columns.
  virtual Block create(int cols) = 0;
  /// Whether a block from another backend is distributed like this one's.
  virtual bool accepts(const Block& x) const = 0;
  virtual void zero(const Block& x) = 0;
  virtual void randomize(const Block& x, std::uint64_t seed) = 0;
  /// y = a x + b y, where x and y are distinct and b = 0 ignores what y holds.
  virtual void axpby(S a, const Block& x, S b, const Block& y) = 0;
  virtual void scale(double factor, const Block& x) = 0;
  /// <x_j, y_j> for each column, conjugating x.
  virtual std::vector<S> dots(const Block& x, const Block& y) = 0;
  /// <x_j, x_j>
  virtual std::vector<double> squares(const Block& x);
  /// x^H y
  virtual Matrix<S> inner(const Block& x, const Block& y) = 0;
  /// The Gram matrix of x, or a cheaper one of columns that depend on each other as those of x do.
  virtual Matrix<S> sketchedGram(const Block& x) { return inner(x, x); }
  /// Conjugates the entries of x. False if these vectors offer no way to.
  virtual bool conjugateEntries(const Block& /*x*/) { return !isComplex<S>; }
  /// y = x c + b y
  virtual void combine(const Block& x, const Matrix<S>& c, S b, const Block& y) = 0;
  /// Overwrites the leading columns of x with x c.
  virtual void transform(const Block& x, const Matrix<S>& c);

  /// Of the caller's matrix, after its other lines have been divided by `others` unless that is
  /// empty. Nothing if it does not show its entries, or if they are all zero or not all finite.
  virtual std::optional<LineSizes> lineSizes(Lines /*lines*/, const Block& /*others*/) {
    return std::nullopt;
  }
  /// y is x with each row multiplied or divided by its size from lineSizes(). The two may be one.
  virtual void rescale(Rescale how, const Block& sizes, const Block& x, const Block& y);
  /// Sets to zero the entries of x below this size, as far as these vectors offer a way to.
  virtual void dropSmallEntries(double /*size*/, const Block& /*x*/) {}

  virtual bool has(Part part) const = 0;
  /// Whether residuals are best found one column after the other, each while it is in the cache.
  virtual bool prefersSingleColumns() const { return false; }
  virtual OperatorProfile profile() { return {}; }
  /// Work vectors for at least `lanes` systems that advance together.
  virtual std::unique_ptr<Batch<S>> createBatch(int lanes, Precision precision);
  /// Where the profile says that it can: makes a cut ready for the present operator, or finds that
  /// it has failed. If there are no pieces yet it cuts the vectors, or ones if those are empty.
  virtual void preparePatches(Cut /*cut*/, const Block& /*vectors*/,
                              const CoarseSettings& /*settings*/) {}
  virtual void dropPieces(Cut /*cut*/) {}
  /// Adds the matrix and these columns to a folder, as long as it holds under `most` systems.
  virtual WriteOutcome writeSystems(const Block& /*b*/, const std::string& /*folder*/,
                                    int /*most*/) {
    return {true, "no systems are written, because that needs Tpetra's vectors"};
  }

  /// Drops all that is known of the operators. `signature` shows the new ones, and may be null.
  void forgetOperator(std::shared_ptr<const Signature<S>> signature);
  /// Whether profile() may make copies of these operators.
  void allowCopies(bool allowed) { known_.copying = allowed; }
  /// While they are set aside, the copies are kept, but every operator goes through its own apply.
  void setCopiesAside(bool aside) { copiesAside_ = aside; }
  bool copiesAside() const { return copiesAside_; }
  bool usesCopies() const { return known_.copying && !copiesAside_; }
  /// For operators that have not changed.
  void setSignature(std::shared_ptr<const Signature<S>> signature) {
    known_.signature = std::move(signature);
  }
  /// It is taken now if there is none.
  const Signature<S>& signature();
  /// Starts a call, in which the operators may be other objects that do the same.
  void beginCall(const WidthRules& rules);

  void copy(const Block& x, const Block& y) { axpby(1, x, 0, y); }
  Block clone(const Block& x);
  /// Two-norms, also where their squares would overflow or underflow.
  std::vector<double> norms(const Block& x);
  double frobeniusNorm(const Block& x);

  void setHermitian(bool hermitian) { hermitian_ = hermitian; }
  bool hermitian() const { return hermitian_; }
  /// From now on a part stands for its adjoint, except in the functions that apply originals.
  void setReversed(Part part, bool reversed) { known_.reversed[static_cast<int>(part)] = reversed; }
  /// The direction in which the caller's operator must be applied.
  Direction actual(Part part, Direction direction) const {
    return known_.reversed[static_cast<int>(part)] == (direction == Direction::Forward)
               ? Direction::Adjoint
               : Direction::Forward;
  }
  /// Diagonal preconditioners may be folded into the matrix's copy only if nothing needs them
  /// apart.
  void allowFolding(bool allowed) { folding_ = allowed; }
  bool folding() const { return folding_; }
  /// What a probe has found.
  void setSymmetry(OperatorSymmetry symmetry) { known_.symmetry = symmetry; }
  OperatorSymmetry symmetry() const { return known_.symmetry; }
  bool preconditioned() const {
    return has(Part::LeftPreconditioner) || has(Part::RightPreconditioner);
  }
  bool inKrylovOperator(Part part) const {
    return has(part) && (part == Part::Matrix || !hermitian_);
  }
  /// In the order in which they are applied.
  std::vector<Part> krylovParts(Direction direction) const;
  /// A preconditioner may be applied by its copy. The matrix is always the caller's own.
  void apply(Part part, Direction direction, const Block& x, const Block& y);
  /// Likewise, and never by a copy.
  void applyOriginal(Part part, Direction direction, const Block& x, const Block& y);
  void applyKrylovOperator(Direction direction, const Block& x, const Block& y);
  /// y = R L x, the preconditioner of CG.
  void precondition(const Block& x, const Block& y);
  /// The same in single precision, where the copies allow it.
  virtual void preconditionRoughly(const Block& x, const Block& y) { precondition(x, y); }

  /// Applications of A or its adjoint to one column so far.
  std::int64_t products() const { return products_; }
  void countProducts(int count) { products_ += count; }
  /// What has been done since the last takeWork().
  Work& work() { return work_; }
  Work takeWork() { return std::exchange(work_, {}); }
  /// What the caller's operators have lately taken for one column on this rank.
  double secondsForProduct() const;

  /// How the operators are applied and why, as far as that is news.
  std::vector<std::string> takeNotes() { return std::exchange(notes_, {}); }

 protected:
  bool copying() const { return known_.copying; }
  virtual void dropCopies() {}
  /// False if the part has no copy that serves blocks.
  virtual bool applyCopy(Part /*part*/, Direction /*direction*/, const Block& /*x*/,
                         const Block& /*y*/) {
    return false;
  }
  /// The most columns to give at once to an operator that is known to take any number, or 0.
  virtual int knownWidth(Part /*part*/) const { return 0; }
  /// Whether to try several columns on any other. A preconditioner may print an error as it
  /// refuses.
  virtual bool worthWidening(Part part) const { return part == Part::Matrix; }
  void note(std::string text) { notes_.push_back(std::move(text)); }
  virtual void applyPart(Part part, Direction direction, const Block& x, const Block& y) = 0;

 private:
  void applyChain(const std::vector<Part>& parts, Direction direction, const Block& x,
                  const Block& y);

  /// What holds only until the operators change.
  struct Knowledge {
    std::shared_ptr<const Signature<S>> signature;
    bool copying = true;
    OperatorSymmetry symmetry = OperatorSymmetry::None;
    std::array<bool, allParts.size()> reversed{};
    std::array<Widths<S>, allParts.size()> widths;
  } known_;
  WidthRules widthRules_;
  bool hermitian_ = false;
  bool folding_ = true;
  bool copiesAside_ = false;
  std::int64_t products_ = 0;
  Work work_;
  /// For each part, the last two times that it took for one column.
  std::array<std::array<double, 2>, allParts.size()> seconds_{};
  Scratch between_;
  Scratch rescaled_;
  Scratch transformed_;
  std::vector<std::string> notes_;
};

}  // namespace EigBiCG
