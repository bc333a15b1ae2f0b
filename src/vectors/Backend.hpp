#pragma once

#include <cstdint>
#include <memory>
#include <vector>

#include "eigbicg/dense/Matrix.hpp"
#include "eigbicg/vectors/Block.hpp"

namespace EigBiCG {

template <class S>
class Batch;

enum class Part { Matrix, LeftPreconditioner, RightPreconditioner };
enum class Direction { Forward, Adjoint };
enum class Precision { Full, Single };

/// What a backend knows about the Krylov operator. The same on every rank.
struct OperatorProfile {
  /// What a product costs, as the entries a row of a sparse matrix. A guess if it is not fused.
  double entriesPerRow = 60;
  /// Whether the batches hold the operator's entries, so that one pass serves all lanes.
  bool fused = false;
  bool singlePrecisionFits = false;
  int ranks = 1;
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

  /// Uninitialized columns.
  virtual Block create(int cols) = 0;
  /// Whether a block from another backend is distributed like this one's.
  virtual bool accepts(const Block& x) const = 0;
  virtual void zero(const Block& x) = 0;
  virtual void randomize(const Block& x, std::uint64_t seed) = 0;
  /// y = a x + b y, where x and y are distinct and b = 0 ignores what y holds.
  virtual void axpby(S a, const Block& x, S b, const Block& y) = 0;
  /// <x_j, y_j> for each column, conjugating x.
  virtual std::vector<S> dots(const Block& x, const Block& y) = 0;
  /// x^H y
  virtual Matrix<S> inner(const Block& x, const Block& y) = 0;
  /// y = x c + b y
  virtual void combine(const Block& x, const Matrix<S>& c, S b, const Block& y) = 0;
  /// Overwrites the leading columns of x with x c.
  virtual void transform(const Block& x, const Matrix<S>& c);

  virtual bool has(Part part) const = 0;
  virtual OperatorProfile profile() { return {}; }
  /// Work vectors for at least `lanes` systems that advance together.
  virtual std::unique_ptr<Batch<S>> createBatch(int lanes, Precision precision);
  /// Drops whatever was derived from the operators' entries.
  virtual void forgetOperator() {}

  void copy(const Block& x, const Block& y) { axpby(1, x, 0, y); }
  Block clone(const Block& x);
  /// Two-norms, also where their squares would overflow or underflow.
  std::vector<double> norms(const Block& x);
  double frobeniusNorm(const Block& x);

  void setHermitian(bool hermitian) { hermitian_ = hermitian; }
  bool hermitian() const { return hermitian_; }
  bool preconditioned() const {
    return has(Part::LeftPreconditioner) || has(Part::RightPreconditioner);
  }
  bool inKrylovOperator(Part part) const {
    return has(part) && (part == Part::Matrix || !hermitian_);
  }
  void apply(Part part, Direction direction, const Block& x, const Block& y);
  void applyKrylovOperator(Direction direction, const Block& x, const Block& y);
  /// y = R L x, the preconditioner of CG.
  void precondition(const Block& x, const Block& y);

  /// Applications of A or its adjoint to one column so far.
  std::int64_t products() const { return products_; }
  void countProducts(int count) { products_ += count; }

 protected:
  virtual void applyPart(Part part, Direction direction, const Block& x, const Block& y) = 0;

 private:
  void applyChain(const std::vector<Part>& parts, Direction direction, const Block& x,
                  const Block& y);

  bool hermitian_ = false;
  std::int64_t products_ = 0;
  Scratch between_;
};

}  // namespace EigBiCG
