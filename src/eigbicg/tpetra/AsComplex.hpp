#pragma once

#include <Tpetra_Operator.hpp>
#include <Tpetra_Vector.hpp>
#include <stdexcept>

#include "eigbicg/readers/Reading.hpp"

namespace EigBiCG {

/// A real operator on complex vectors, whose real and imaginary parts it maps each by itself.
template <class LO, class GO, class Node>
class RealOperatorOnComplex : public Tpetra::Operator<Complex, LO, GO, Node>,
                              public Readable<Complex> {
 public:
  using RealOperator = Tpetra::Operator<double, LO, GO, Node>;
  using MapPointer = Teuchos::RCP<const Tpetra::Map<LO, GO, Node>>;
  using Vectors = Tpetra::MultiVector<Complex, LO, GO, Node>;

  explicit RealOperatorOnComplex(Teuchos::RCP<const RealOperator> real) : real_(std::move(real)) {
    if (real_.is_null()) throw std::invalid_argument("EigBiCG: asComplex was given no operator");
  }

  MapPointer getDomainMap() const override { return real_->getDomainMap(); }
  MapPointer getRangeMap() const override { return real_->getRangeMap(); }
  bool hasTransposeApply() const override {
    return real_->hasTransposeApply() || quirksOf<RealMatrix>(*real_).hidesTranspose;
  }

  // It passes on one column at a time, since some preconditioners refuse a change of their number.
  void apply(const Vectors& x, Vectors& y, Teuchos::ETransp mode, Complex alpha,
             Complex beta) const override {
    RealVector from(x.getMap(), false);
    RealVector to(y.getMap());
    Vectors image(y.getMap(), 1, false);
    for (std::size_t j = 0; j < x.getNumVectors(); ++j) {
      for (const int part : {0, 1}) {
        Kokkos::deep_copy(
            columnOf(from.getLocalViewDevice(Tpetra::Access::OverwriteAll)),
            partOf(x.getVector(j)->getLocalViewDevice(Tpetra::Access::ReadOnly), part));
        real_->apply(from, to, mode == Teuchos::NO_TRANS ? mode : Teuchos::TRANS);
        Kokkos::deep_copy(partOf(image.getLocalViewDevice(Tpetra::Access::ReadWrite), part),
                          columnOf(to.getLocalViewDevice(Tpetra::Access::ReadOnly)));
      }
      y.getVectorNonConst(j)->update(alpha, image, beta);
    }
  }

  Reading<Complex> reading() const override {
    CrsSources<RealMatrix> sources;
    const Reading<double> real = readPreconditioner(*real_, sources);
    const auto smoother = [method = real.smoother](Stages::Plan<Complex>& plan, Stages::Value b,
                                                   Stages::Value /*x*/) {
      const auto inner = std::make_shared<Stages::Plan<double>>(plan.rows(b));
      inner->finish(method(*inner, Stages::input, Stages::nothing));
      return plan.onParts(inner, b);
    };
    return {"real " + real.name, smoother, real.collectiveWork, real.hasAdjoint, real.callsUnknown};
  }

 private:
  using RealMatrix = Tpetra::CrsMatrix<double, LO, GO, Node>;
  using RealVector = Tpetra::Vector<double, LO, GO, Node>;

  template <class View>
  static auto columnOf(const View& view) {
    return Kokkos::subview(view, Kokkos::ALL, 0);
  }
  /// The real parts of a complex column, or with `part` = 1 its imaginary parts.
  template <class View>
  static auto partOf(const View& view, int part) {
    using Reals = Kokkos::View<double*, Kokkos::LayoutStride, typename View::device_type,
                               Kokkos::MemoryUnmanaged>;
    return Reals(const_cast<double*>(reinterpret_cast<const double*>(view.data())) + part,
                 Kokkos::LayoutStride(view.extent(0), 2));
  }

  Teuchos::RCP<const RealOperator> real_;
};

/// Lets a real preconditioner, such as MueLu on a stiffness matrix, serve a complex problem.
template <class Real>
auto asComplex(const Teuchos::RCP<Real>& preconditioner) {
  using LO = typename Real::local_ordinal_type;
  using GO = typename Real::global_ordinal_type;
  using Node = typename Real::node_type;
  return Teuchos::RCP<const Tpetra::Operator<Complex, LO, GO, Node>>(
      new RealOperatorOnComplex<LO, GO, Node>(preconditioner));
}

}  // namespace EigBiCG
