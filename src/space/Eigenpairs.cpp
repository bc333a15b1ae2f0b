#include "eigbicg/space/Eigenpairs.hpp"

#include <algorithm>

#include "eigbicg/space/RayleighRitz.hpp"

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

}  // namespace

template <class S>
Eigenpairs<S> Eigenpairs<S>::extract(Workspace<S>& workspace, const Block& right, const Block& left,
                                     const EigenRequest& request) {
  if (right.empty()) return {};
  Backend<S>& backend = workspace.backend();
  const Block image = backend.create(right.cols());
  workspace.applyKrylovOperator(Direction::Forward, right, image);
  const Block test = left.empty() ? right : left;
  RayleighRitz<S> ritz(backend, right, image, test, request.order);
  const double noise = 1e3 * backend.epsilon();
  const double zero = noise * backend.frobeniusNorm(ritz.image()) / backend.frobeniusNorm(right);
  const Candidates<S> all = candidatesOf(ritz, std::sqrt(backend.epsilon()), zero);
  const int size = static_cast<int>(all.values.size());
  const int limit = request.count > 0 ? std::min(request.count, right.cols()) : right.cols();

  Eigenpairs pairs{
      {}, backend.create(limit + 2), left.empty() ? Block() : backend.create(limit + 2)};
  const Block residuals = backend.create(2);
  int found = 0;
  for (int j = 0; j < size && found < limit; j += columnsOf<S>(all.values[j])) {
    Eigenvalue candidate{all.values[j]};
    const Matrix<S> block = eigenBlock<S>(candidate.value);
    const int width = block.cols();
    const double allowed = request.tolerance * yardstickOf(candidate.value, all.values, zero);
    const double roughlyAllowed = std::max(allowed, allowed / std::sqrt(request.tolerance));
    const Block u = pairs.right.columns(found, width);
    const Block r = residuals.leading(width);
    const Matrix<S> y = all.right.block(0, j, right.cols(), width);
    backend.combine(ritz.image(), y * S(formUnitVector(backend, right, y, u)), 0, r);
    backend.combine(u, block * S(-1), 1, r);
    candidate.residual = backend.frobeniusNorm(r);
    if (!(candidate.residual <= roughlyAllowed)) continue;

    const Block q = left.empty() ? r : pairs.left.columns(found, width);
    formUnitVector(backend, test, all.left.block(0, j, test.cols(), width), q);
    if (!backend.hermitian()) candidate.condition = 1 / overlapOf(backend, q, u);
    if (!left.empty()) {
      workspace.applyKrylovOperator(Direction::Adjoint, q, r);
      backend.combine(q, block.adjoint() * S(-1), 1, r);
      candidate.leftResidual = backend.frobeniusNorm(r);
    }
    const double bound = candidate.condition * candidate.residual;
    const double leftBound = candidate.condition * candidate.leftResidual;
    const double allowedAlone = backend.hermitian() ? allowed : allowed * request.tolerance;
    const bool verified =
        left.empty() ? bound <= allowedAlone
                     : std::min(bound, leftBound) <= allowed && bound + leftBound <= roughlyAllowed;
    if (!verified) continue;
    for (int member = 0; member < width; ++member, ++found) {
      pairs.values.push_back(candidate);
      candidate.value = std::conj(candidate.value);
    }
  }
  pairs.right = pairs.right.leading(found);
  if (!left.empty()) pairs.left = pairs.left.leading(found);
  return pairs;
}

EIGBICG_INSTANTIATE(Eigenpairs)

}  // namespace EigBiCG
