#pragma once

#include <cstdint>
#include <exception>
#include <functional>
#include <vector>

#include "eigbicg/dense/Matrix.hpp"
#include "eigbicg/vectors/Block.hpp"
#include "eigbicg/vectors/LineSizes.hpp"

namespace EigBiCG {

/// The operations on the long vectors of one linear problem, with the caller's types hidden.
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

  /// y is x with each row multiplied or divided by its size. The two may be one.
  virtual void rescale(Rescale how, const Block& sizes, const Block& x, const Block& y);
  /// Sets to zero the entries of x below this size, as far as these vectors offer a way to.
  virtual void dropSmallEntries(double /*size*/, const Block& /*x*/) {}

  void copy(const Block& x, const Block& y) { axpby(1, x, 0, y); }
  Block clone(const Block& x);
  /// Two-norms, also where their squares would overflow or underflow.
  std::vector<double> norms(const Block& x);
  double frobeniusNorm(const Block& x);

 private:
  Scratch rescaled_;
  Scratch transformed_;
};

}  // namespace EigBiCG
