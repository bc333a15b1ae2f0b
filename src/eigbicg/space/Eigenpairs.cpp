#include "eigbicg/space/Eigenpairs.hpp"

#include <algorithm>
#include <optional>

#include "eigbicg/space/Leftmost.hpp"
#include "eigbicg/space/RayleighRitz.hpp"
#include "eigbicg/space/RefinedVectors.hpp"

namespace EigBiCG {
namespace {

/// Sets x to the basis times the coefficients, normalized, and returns the factor used.
template <class S>
double formUnitVector(Backend<S>& backend, const Block& basis, const Matrix<S>& c, const Block& x) {
  backend.combine(basis, c, 0, x);
  const double factor = 1 / backend.frobeniusNorm(x);
  backend.transform(x, Matrix<S>::identity(x.cols()) * S(factor));
  return factor;
}

/// |q^H u|, where in real arithmetic each may be two columns.
template <class S>
double overlapOf(Backend<S>& backend, const Block& q, const Block& u) {
  const Matrix<S> g = backend.inner(q, u);
  return g.rows() == 1 ? std::abs(g(0, 0))
                       : std::hypot(std::abs(g(0, 0) + g(1, 1)), std::abs(g(0, 1) - g(1, 0)));
}

/// Ritz values with the coefficients of their vectors, stored as in columnsOf.
template <class S>
struct Candidates {
  std::vector<Complex> values;
  Matrix<S> right;
  Matrix<S> left;
};

/// In real arithmetic, rounding can turn a double eigenvalue into a conjugate pair whose imaginary
/// part is noise. The two columns of such a pair are two real eigenvectors.
template <class S>
Candidates<S> candidatesOf(RayleighRitz<S>& ritz, double noiseShare, double noiseFloor) {
  const Spectrum<S>& spectrum = ritz.spectrum();
  Candidates<S> all{spectrum.values(), spectrum.right(), ritz.leftCoefficients(spectrum.size())};
  const int rows = all.right.rows();
  for (int j = 0; j < spectrum.size(); ++j) {
    const Complex value = all.values[j];
    if (columnsOf<S>(value) == 1 || value.imag() > noiseShare * std::abs(value) + noiseFloor)
      continue;
    all.values[j] = all.values[j + 1] = value.real();
    const Lu<S> overlap(all.right.block(0, j, rows, 2).adjoint() *
                        spectrum.left().block(0, j, rows, 2));
    all.left.setBlock(0, j, all.left.block(0, j, rows, 2) * overlap.solve(Matrix<S>::identity(2)));
  }
  return all;
}

/// What the error of a value is measured against: its own size, or for a value that is zero but
/// for rounding, that of the smallest which is not.
double yardstickOf(Complex value, const std::vector<Complex>& values, double zero) {
  double smallest = HUGE_VAL;
  for (const Complex other : values) {
    if (std::abs(other) > zero) smallest = std::min(smallest, std::abs(other));
  }
  return std::abs(value) > zero || !isFinite(smallest) ? std::abs(value) : smallest;
}

/// How many of the values cannot be told from the last.
int copiesOfLast(const std::vector<Eigenvalue>& values, double noise) {
  const Eigenvalue& last = values.back();
  return static_cast<int>(std::count_if(values.begin(), values.end(), [&](const Eigenvalue& other) {
    return std::abs(other.value - last.value) <= noise + std::max(other.residual, last.residual);
  }));
}

/// Forms the vectors of a space's Ritz values, and tests them as EigenRequest::tolerance says.
template <class S>
class Verifier {
 public:
  Verifier(Workspace<S>& workspace, const Block& right, const Block& left,
           const EigenRequest& request)
      : workspace_(workspace),
        backend_(workspace.backend()),
        right_(right),
        left_(left),
        tolerance_(request.tolerance),
        ritz_(workspace.op(), right, imageOf(workspace, right), testVectors(), request.order),
        zero_(1e3 * backend_.epsilon() * backend_.frobeniusNorm(ritz_.image()) /
              backend_.frobeniusNorm(right)),
        all_(candidatesOf(ritz_, std::sqrt(backend_.epsilon()), zero_)),
        residuals_(backend_.create(2)) {}

  const std::vector<Complex>& values() const { return all_.values; }
  double yardstick(int j) const { return yardstickOf(all_.values[j], all_.values, zero_); }

  /// Writes the unit vectors of value j to u and q, and fills in `found`. Without left vectors, q
  /// is empty.
  bool verify(int j, const Block& u, const Block& q, Eigenvalue& found) {
    const double allowed = tolerance_ * yardstick(j);
    const double roughlyAllowed = std::max(allowed, allowed / std::sqrt(tolerance_));
    Matrix<S> y = all_.right.block(0, j, right_.cols(), u.cols());
    found = {all_.values[j]};
    for (const bool refined : {false, true}) {
      if (refined) {
        if (!refiner_) refiner_.emplace(backend_, right_, ritz_.image());
        y = refiner_->refine(found.value, found.residual, y);
      }
      found.residual = formRight(found.value, y, u);
      if (!(found.residual <= roughlyAllowed)) return false;
      formLeft(j, u, q, found);
      const double bound = found.condition * found.residual;
      const double leftBound = found.condition * found.leftResidual;
      if (q.empty() ? bound <= (workspace_.op().hermitian() ? allowed : allowed * tolerance_)
                    : std::min(bound, leftBound) <= allowed && bound + leftBound <= roughlyAllowed)
        return true;
    }
    return false;
  }

 private:
  static Block imageOf(Workspace<S>& workspace, const Block& x) {
    Block image = workspace.backend().create(x.cols());
    workspace.applyKrylovOperator(Direction::Forward, x, image);
    return image;
  }
  const Block& testVectors() const { return left_.empty() ? right_ : left_; }

  /// Returns the residual.
  double formRight(Complex value, const Matrix<S>& y, const Block& u) {
    const Block r = residuals_.leading(u.cols());
    backend_.combine(ritz_.image(), y * S(formUnitVector(backend_, right_, y, u)), 0, r);
    backend_.combine(u, eigenBlock<S>(value) * S(-1), 1, r);
    return backend_.frobeniusNorm(r);
  }
  void formLeft(int j, const Block& u, const Block& kept, Eigenvalue& found) {
    const Block r = residuals_.leading(u.cols());
    const Block& q = kept.empty() ? r : kept;
    formUnitVector(backend_, testVectors(), all_.left.block(0, j, testVectors().cols(), u.cols()),
                   q);
    if (!workspace_.op().hermitian()) found.condition = 1 / overlapOf(backend_, q, u);
    if (kept.empty()) return;
    workspace_.applyKrylovOperator(Direction::Adjoint, q, r);
    backend_.combine(q, eigenBlock<S>(found.value).adjoint() * S(-1), 1, r);
    found.leftResidual = backend_.frobeniusNorm(r);
  }

  Workspace<S>& workspace_;
  Backend<S>& backend_;
  Block right_;
  Block left_;
  double tolerance_;
  RayleighRitz<S> ritz_;
  /// A smaller value is zero but for rounding.
  double zero_;
  Candidates<S> all_;
  Block residuals_;
  std::optional<RefinedVectors<S>> refiner_;
};

}  // namespace

template <class S>
Eigenpairs<S> Eigenpairs<S>::extract(Workspace<S>& workspace, const Block& right, const Block& left,
                                     const EigenRequest& request) {
  if (right.empty()) return {};
  Backend<S>& backend = workspace.backend();
  Verifier<S> verifier(workspace, right, left, request);
  const std::vector<Complex>& values = verifier.values();
  const int limit = request.count > 0 ? std::min(request.count, right.cols()) : right.cols();
  Eigenpairs pairs{
      {}, backend.create(limit + 2), left.empty() ? Block() : backend.create(limit + 2)};
  int found = 0;
  for (int j = 0; j < static_cast<int>(values.size()) && found < limit;
       j += columnsOf<S>(values[j])) {
    const int width = columnsOf<S>(values[j]);
    Eigenvalue candidate;
    if (!verifier.verify(j, pairs.right.columns(found, width),
                         left.empty() ? Block() : pairs.left.columns(found, width), candidate)) {
      // A spurious Ritz value has a residual of its own size or more.
      constexpr double likelyEigenvalue = 0.5;
      if (request.starts > 0 && candidate.residual < likelyEigenvalue * verifier.yardstick(j))
        break;
      continue;
    }
    for (int member = 0; member < width; ++member, ++found) {
      pairs.values.push_back(candidate);
      candidate.value = std::conj(candidate.value);
    }
    const double noise = std::sqrt(backend.epsilon()) * verifier.yardstick(j);
    if (request.starts > 0 && copiesOfLast(pairs.values, noise) >= request.starts) break;
  }
  if (request.order == Order::SmallestRealPart) found = keepLeftmost(workspace, pairs.values);
  pairs.right = pairs.right.leading(found);
  if (!left.empty()) pairs.left = pairs.left.leading(found);
  return pairs;
}

EIGBICG_INSTANTIATE(Eigenpairs)

}  // namespace EigBiCG
