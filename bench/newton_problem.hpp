// Implicit Euler for u_t - div(k grad u) + v . grad u + 200 u^3 = f on the unit cube, by finite
// differences. As in an application, one Jacobian is filled anew for each Newton step.
#pragma once

#include <Tpetra_Core.hpp>
#include <array>
#include <cmath>

#include "eigbicg/gallery/TpetraGallery.hpp"

class NewtonProblem {
 public:
  using Matrix = Tpetra::CrsMatrix<double>;
  using Vector = Tpetra::Vector<double>;

  /// Without a wind the Jacobian is symmetric.
  NewtonProblem(int side, double wind)
      : side_(side),
        linear_(linearPart(wind)),
        jacobian_(new Matrix(linear_->getCrsGraph())),
        u_(linear_->getRowMap()),
        before_(linear_->getRowMap()) {
    jacobian_->fillComplete();
  }

  const Teuchos::RCP<Matrix>& jacobian() const { return jacobian_; }
  void beginStep() {
    before_.assign(u_);
    time_ += step;
  }
  void subtract(const Vector& change) { u_.update(-1, change, 1); }

  /// Fills the Jacobian, and returns the residual.
  Vector linearize() {
    Vector residual(u_.getMap());
    linear_->apply(u_, residual);
    jacobian_->resumeFill();
    Kokkos::deep_copy(jacobian_->getLocalMatrixDevice().values,
                      linear_->getLocalMatrixDevice().values);
    const auto u = u_.getData();
    const auto before = before_.getData();
    const auto values = residual.getDataNonConst();
    const double area = std::pow(side_ + 1, -2);
    for (int i = 0; i < u.size(); ++i) {
      const double load = source(pointOf(u_.getMap()->getGlobalElement(i)));
      values[i] += area * ((u[i] - before[i]) / step + 200 * u[i] * u[i] * u[i] - load);
      const double slope = area * (1 / step + 600 * u[i] * u[i]);
      jacobian_->sumIntoLocalValues(i, 1, &slope, &i);
    }
    jacobian_->fillComplete();
    return residual;
  }

 private:
  using Point = std::array<double, 3>;
  static constexpr double step = 0.05;

  Point pointOf(std::int64_t row) const {
    const auto at = [&](std::int64_t i) {
      return static_cast<double>(i % side_ + 1) / (side_ + 1);
    };
    return {at(row), at(row / side_), at(row / side_ / side_)};
  }
  static double conductivity(const Point& p) {
    return std::exp(2 * std::sin(7 * p[0]) * std::sin(5 * p[1] + 1) * std::cos(6 * p[2]));
  }
  /// A hot spot that circles the cube's axis.
  double source(const Point& p) const {
    const double distance = std::hypot(p[0] - 0.5 - 0.25 * std::cos(8 * time_),
                                       p[1] - 0.5 - 0.25 * std::sin(8 * time_), p[2] - 0.5);
    return 300 * std::exp(-40 * distance * distance);
  }

  /// The gallery's grid, with the diffusion on each edge times the conductivity there.
  Teuchos::RCP<const Matrix> linearPart(double wind) const {
    const auto comm = Tpetra::getDefaultComm();
    EigBiCG::SparseRows rows =
        EigBiCG::convectionDiffusion(3, side_, wind, EigBiCG::partitionOf(comm));
    const EigBiCG::MapPointer map = EigBiCG::makeMap(rows.shape.rows, comm);
    for (std::size_t i = 0; i + 1 < rows.starts.size(); ++i) {
      const std::int64_t row = map->getGlobalElement(static_cast<int>(i));
      const double own = conductivity(pointOf(row));
      double pivot = 6 * own;
      std::size_t diagonal = 0;
      for (std::size_t k = rows.starts[i]; k < rows.starts[i + 1]; ++k) {
        auto& [column, value] = rows.entries[k];
        const double edge = (own + conductivity(pointOf(column))) / 2;
        if (column == row) diagonal = k;
        value += 1 - edge;
        pivot += edge - own;
      }
      rows.entries[diagonal].value = pivot;
    }
    return EigBiCG::toTpetra<double>(rows, map);
  }

  int side_;
  Teuchos::RCP<const Matrix> linear_;
  Teuchos::RCP<Matrix> jacobian_;
  Vector u_;
  Vector before_;
  double time_ = 0;
};
