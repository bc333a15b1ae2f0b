#pragma once

#include <algorithm>
#include <vector>

#include "eigbicg/space/Eigenpairs.hpp"
#include "eigbicg/vectors/Orthogonalize.hpp"

namespace EigBiCG {

/// The Ritz values of some Arnoldi steps from a random vector, each with its residual.
template <class S>
std::vector<Eigenvalue> outerRitzValues(Workspace<S>& workspace) {
  Backend<S>& backend = workspace.backend();
  const int most = static_cast<int>(std::min<std::int64_t>(backend.rows(), 120));
  const Block basis = backend.create(most + 1);
  const Block images = backend.create(most);
  backend.randomize(basis.column(0), 3);
  int size = 0;
  for (; size < most &&
         !orthonormalizeAgainst(backend, basis.leading(size), basis.column(size)).empty();
       ++size) {
    workspace.applyKrylovOperator(Direction::Forward, basis.column(size), images.column(size));
    backend.copy(images.column(size), basis.column(size + 1));
  }
  if (size == 0) return {};
  const Matrix<S> h = backend.inner(basis.leading(size), images.leading(size));
  // Only the last image reaches outside the basis.
  backend.combine(basis.leading(size), h.block(0, size - 1, size, 1), -1, images.column(size - 1));
  const double outside = backend.norms(images.column(size - 1))[0];
  const Spectrum<S> ritz(h, false);
  std::vector<Eigenvalue> values;
  for (int j = 0; j < ritz.size(); j += columnsOf<S>(ritz.values()[j])) {
    const Matrix<S> y = ritz.right().block(0, j, size, columnsOf<S>(ritz.values()[j]));
    values.push_back(
        {ritz.values()[j], outside * y.block(size - 1, 0, 1, y.cols()).norm() / y.norm()});
  }
  return values;
}

/// A harvest finds the eigenvalues near zero, but others may lie further left. Arnoldi's method
/// sees those first. This drops the values to their right, and returns how many are left.
template <class S>
int keepLeftmost(Workspace<S>& workspace, std::vector<Eigenvalue>& values) {
  if (values.empty()) return 0;
  double radius = 0;
  for (const Eigenvalue& found : values) radius = std::max(radius, std::abs(found.value));
  constexpr double margin = 1.01;
  for (const Eigenvalue& outer : outerRitzValues(workspace)) {
    if (std::abs(outer.value) <= margin * radius) continue;
    while (!values.empty() && outer.value.real() + outer.residual < values.back().value.real())
      values.pop_back();
  }
  return static_cast<int>(values.size());
}

}  // namespace EigBiCG
