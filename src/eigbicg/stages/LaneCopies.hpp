#pragma once

#include <map>
#include <memory>
#include <vector>

#include "eigbicg/kokkos/SparseMatrix.hpp"
#include "eigbicg/stages/LaneHalo.hpp"
#include "eigbicg/stages/Plan.hpp"
#include "eigbicg/stages/Renumbering.hpp"

namespace EigBiCG::Stages {

/// The matrices, scales and halos of some plans, on the device in one precision. Each is copied
/// when it is first asked for.
template <class Layout>
class LaneCopies {
 public:
  using S = std::conditional_t<Layout::complex, std::complex<double>, double>;
  using Matrix = Kernels::SparseMatrix<Layout>;
  using Vector = typename Layout::Vector;

  /// Before the first copy is made, or the first after retire().
  void renumber(std::shared_ptr<const Renumbering> renumbering) {
    if (renumbering == renumbering_) return;
    renumbering_ = std::move(renumbering);
    places_ = Kernels::toDevice<typename Layout::Device>(renumbering_->places());
  }
  /// Where a lane vector keeps each of the caller's rows. Null if in their order.
  const int* places() const { return places_.size() > 0 ? places_.data() : nullptr; }

  /// For the real plans that complex ones apply.
  LaneCopies<typename Layout::RealLayout>& ofRealPlans() {
    if (!real_) real_ = std::make_shared<LaneCopies<typename Layout::RealLayout>>();
    real_->renumber(renumbering_);
    return *real_;
  }

  const Matrix& matrix(const Operand<S>& operand) {
    for (const Copy& copy : matrices_) {
      if (copy.of == operand) return *copy.matrix;
    }
    bool direct = operand.takesAllHeld();
    Kernels::HostMatrix<S> selected = direct ? Kernels::HostMatrix<S>() : operand.read();
    const Scales<S>& byRow = operand.selection.rowScales;
    const S* rowScales = direct && byRow ? byRow->data() : nullptr;
    if (renumbering_->touches(operand)) {
      selected = renumbering_->apply(operand, direct ? *operand.source->held : selected,
                                     std::exchange(rowScales, nullptr));
      direct = false;
    }
    const Kernels::HostMatrix<S>& host = direct ? *operand.source->held : selected;
    const Shape shape{host.rows(), host.values.size(), operand.order, operand.selection.parts,
                      operand.adjoint};
    std::unique_ptr<Matrix> copy;
    const auto spare = spares_.lower_bound(shape);
    if (spare != spares_.end() && spare->first == shape)
      copy = std::move(spares_.extract(spare).mapped());
    if (!copy || !copy->refresh(host, rowScales)) {
      // With a new pattern the other spares would only hold memory.
      spares_.clear();
      copy = std::make_unique<Matrix>(host, operand.order, rowScales);
    }
    matrices_.push_back({operand, shape, std::move(copy)});
    return *matrices_.back().matrix;
  }

  /// A matrix without entries, for a stage that only adds vectors.
  const Matrix& zeros(int rows) {
    auto& copy = zeros_[rows];
    if (!copy)
      copy =
          std::make_unique<Matrix>(Kernels::HostMatrix<S>{0, std::vector<int>(rows + 1), {}, {}});
    return *copy;
  }

  const typename Layout::Real* scales(const Scales<S>& numbers) {
    if (!numbers) return nullptr;
    const auto [place, added] = scales_.try_emplace(numbers);
    if (!added) return place->second.data();
    const int rows = static_cast<int>(numbers->size());
    std::vector<typename Layout::Real> reals(std::size_t(Kernels::padded(rows)) * Layout::parts);
    for (int row = 0; row < rows; ++row) {
      auto* to = &reals[Layout::offset(renumbering_->placeOf(row, rows), 1)];
      to[0] = static_cast<typename Layout::Real>(std::real((*numbers)[row]));
      if (Layout::complex)
        to[Kernels::packSize] = static_cast<typename Layout::Real>(std::imag((*numbers)[row]));
    }
    place->second = Kernels::toDevice<typename Layout::Device>(reals);
    return place->second.data();
  }

  const LaneHalo<Layout>& halo(const SourcePointer<S>& source) {
    return halos_.try_emplace(source, *source, *renumbering_).first->second;
  }

  /// Forgets all matrices but those of some plans. The next with the same patterns reuse the
  /// memory.
  void retire(const std::vector<const Plan<S>*>& kept = {}) {
    const auto isKept = [&](const Copy& copy) {
      return std::any_of(kept.begin(), kept.end(), [&](auto* plan) { return plan->uses(copy.of); });
    };
    const auto first = std::partition(matrices_.begin(), matrices_.end(), isKept);
    if (first != matrices_.end()) spares_.clear();
    for (auto copy = first; copy != matrices_.end(); ++copy)
      spares_.emplace(copy->shape, std::move(copy->matrix));
    matrices_.erase(first, matrices_.end());
    if (real_ && kept.empty()) real_->retire();
    zeros_.clear();
    scales_.clear();
    halos_.clear();
  }

 private:
  using Shape = std::tuple<int, std::size_t, Kernels::RowOrder, unsigned, bool>;
  struct Copy {
    Operand<S> of;
    Shape shape;
    std::unique_ptr<Matrix> matrix;
  };

  std::shared_ptr<const Renumbering> renumbering_ = std::make_shared<Renumbering>();
  Kokkos::View<int*, typename Layout::Device> places_;
  std::vector<Copy> matrices_;
  std::multimap<Shape, std::unique_ptr<Matrix>> spares_;
  std::map<int, std::unique_ptr<Matrix>> zeros_;
  std::map<Scales<S>, Vector> scales_;
  std::map<SourcePointer<S>, LaneHalo<Layout>> halos_;
  std::shared_ptr<LaneCopies<typename Layout::RealLayout>> real_;
};

}  // namespace EigBiCG::Stages
