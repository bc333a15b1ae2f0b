#include "eigbicg/patches/SparseLu.hpp"

#include "eigbicg/Config.hpp"
#include "eigbicg/dense/Field.hpp"

#ifdef EIGBICG_HAVE_PATCHES
// Amesos2's own interface does not give the factors.
#include <Teuchos_ScalarTraits.hpp>
#include <Teuchos_as.hpp>
#include <klu2_analyze.hpp>
#include <klu2_defaults.hpp>
#include <klu2_factor.hpp>
#include <klu2_free_numeric.hpp>
#include <klu2_free_symbolic.hpp>
#endif

namespace EigBiCG::Patches {

#ifdef EIGBICG_HAVE_PATCHES
namespace {

/// KLU2 reads compressed columns, so it factorizes the transpose: P E^T Q = L U.
template <class Entry>
class Klu {
 public:
  using Int = int;

  explicit Klu(const HostMatrix<Entry>& matrix) : matrix_(const_cast<HostMatrix<Entry>&>(matrix)) {
    klu_defaults(&common_);
    common_.btf = common_.scale = common_.halt_if_singular = 0;
    // A pivot off the diagonal brings fill that was not foreseen.
    common_.tol = 1e-6;
    symbolic_ = klu_analyze(matrix.rows(), matrix_.starts.data(), matrix_.columns.data(), &common_);
  }
  Klu(const Klu&) = delete;
  Klu& operator=(const Klu&) = delete;
  ~Klu() {
    klu_free_numeric(&numeric_, &common_);
    klu_free_symbolic(&symbolic_, &common_);
  }

  Effort effort() const {
    if (symbolic_ == nullptr) return {HUGE_VAL, HUGE_VAL};
    return {symbolic_->lnz + symbolic_->unz, symbolic_->est_flops};
  }
  bool factorize() {
    numeric_ = klu_factor(matrix_.starts.data(), matrix_.columns.data(), matrix_.values.data(),
                          symbolic_, &common_);
    return numeric_ != nullptr;
  }

  /// The row and the column of E that hold pivot k.
  int row(int k) const { return symbolic_->Q[k]; }
  int column(int k) const { return numeric_->Pnum[k]; }
  Entry pivot(int k) const { return static_cast<const Entry*>(numeric_->Udiag)[k]; }
  /// U^T or L^T, without the diagonal.
  HostMatrix<Entry> triangle(Stages::Parts part) const {
    const bool lower = part == Stages::lower;
    HostMatrix<Entry> result;
    result.reserve(lower ? numeric_->unz : numeric_->lnz);
    for (int k = 0; k < matrix_.rows(); ++k) {
      Int count = 0;
      Int* columns = nullptr;
      Entry* values = nullptr;
      // A block of order one has no such storage.
      if (matrix_.rows() > 1) {
        GET_POINTER(static_cast<Unit*>(numeric_->LUbx[0]), (lower ? numeric_->Uip : numeric_->Lip),
                    (lower ? numeric_->Ulen : numeric_->Llen), columns, values, k, count);
      }
      result.columns.insert(result.columns.end(), columns, columns + count);
      result.values.insert(result.values.end(), values, values + count);
      result.endRow();
    }
    return result;
  }

 private:
  HostMatrix<Entry>& matrix_;
  klu_common<Entry, Int> common_{};
  klu_symbolic<Entry, Int>* symbolic_ = nullptr;
  klu_numeric<Entry, Int>* numeric_ = nullptr;
};

/// Scales rows and columns alike, so that the largest entry of a row is near one.
template <class S>
std::vector<double> equilibrate(HostMatrix<S>& matrix) {
  std::vector<double> scales(matrix.rows());
  for (int row = 0; row < matrix.rows(); ++row) {
    double largest = 0;
    for (int k = matrix.starts[row]; k < matrix.starts[row + 1]; ++k)
      largest = std::max(largest, sizeOf(matrix.values[k]));
    scales[row] = largest > 0 ? 1 / std::sqrt(largest) : 1;
  }
  for (int row = 0; row < matrix.rows(); ++row) {
    for (int k = matrix.starts[row]; k < matrix.starts[row + 1]; ++k)
      matrix.values[k] *= scales[row] * scales[matrix.columns[k]];
  }
  return scales;
}

}  // namespace

template <class S>
Effort SparseLu<S>::foresee(const HostMatrix<S>& matrix) {
  return Klu<S>(matrix).effort();
}

template <class S>
std::optional<CoarseSolve<S>> SparseLu<S>::factorize(HostMatrix<S> matrix, const Effort& most) {
  // A smaller pivot stands for a null vector, of which it would add a huge multiple to x.
  constexpr double vanishing = 1e-9;
  const int order = matrix.rows();
  const std::vector<double> scales = equilibrate(matrix);
  Klu<S> klu(matrix);
  if (!klu.effort().within(most) || !klu.factorize()) return std::nullopt;

  HostMatrix<S> before{order, {0}, {}, {}};
  HostMatrix<S> after = before;
  for (int k = 0; k < order; ++k) {
    before.add(klu.row(k), scales[klu.row(k)]);
    before.endRow();
    after.add(klu.column(k), scales[klu.column(k)]);
    after.endRow();
  }
  const auto inverses = Stages::makeScales<S>(
      order, [&](int k) { return sizeOf(klu.pivot(k)) < vanishing ? S(0) : S(1) / klu.pivot(k); });
  const auto lower = Stages::sourceOf(klu.triangle(Stages::lower), order);
  // The rest of such a row has been divided by that pivot, and would bring the multiple back.
  HostMatrix<S> divided = klu.triangle(Stages::upper);
  for (int k = 0; k < order; ++k) {
    if ((*inverses)[k] == S(0))
      std::fill(divided.values.begin() + divided.starts[k],
                divided.values.begin() + divided.starts[k + 1], S(0));
  }
  const auto upper = Stages::sourceOf(std::move(divided), order);
  for (const std::vector<S>* values :
       {inverses.get(), &lower->held->values, &upper->held->values}) {
    if (!isFinite(std::accumulate(values->begin(), values->end(), S(0)))) return std::nullopt;
  }
  const Stages::Smoother<S> sweeps =
      Stages::chained(Stages::triangularSolve<S>(lower, Stages::lower, inverses, inverses),
                      Stages::triangularSolve<S>(upper, Stages::upper, nullptr, nullptr));
  return CoarseSolve<S>{
      Stages::transferred<S>(nullptr, {Stages::sourceOf(std::move(before), order)}, sweeps,
                             {Stages::sourceOf(after.adjoint(), order)}),
      klu.effort()};
}

#else

template <class S>
Effort SparseLu<S>::foresee(const HostMatrix<S>& /*matrix*/) {
  return {HUGE_VAL, HUGE_VAL};
}

template <class S>
std::optional<CoarseSolve<S>> SparseLu<S>::factorize(HostMatrix<S> /*matrix*/,
                                                     const Effort& /*most*/) {
  return std::nullopt;
}

#endif

EIGBICG_INSTANTIATE(SparseLu)

}  // namespace EigBiCG::Patches
