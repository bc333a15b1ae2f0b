#pragma once

#include "eigbicg/kokkos/Transfers.hpp"
#include "eigbicg/stages/Buffers.hpp"
#include "eigbicg/stages/LaneCopies.hpp"

namespace EigBiCG::Stages {

/// A plan with its copies and work vectors, ready to run on lane vectors of one width.
template <class Layout>
class LanePlan {
 public:
  using S = typename LaneCopies<Layout>::S;
  using Vector = typename Layout::Vector;

  /// The maps that a plan calls, and the ghosts that their vectors need room for.
  struct Calls {
    std::function<void(int number, const Layout&, const Vector& x, const Vector& y)> run;
    int ghosts;
  };

  /// The plan and the copies must outlive it. Making it is collective.
  LanePlan(const Plan<S>& plan, LaneCopies<Layout>& copies, int width, Calls calls = {});

  /// y = plan(x). The two are distinct, and have room for the plan's ghosts.
  void apply(const Vector& x, const Vector& y);
  /// Likewise, and dots(u, y, z), in the same pass as the last stage if that is a product.
  Kernels::DotSums applyAndDot(const Vector& x, const Vector& y, const Vector& u,
                               Kernels::Third<typename Layout::Real> z);

 private:
  using Real = typename Layout::Real;
  static_assert(Stage<S>::mostTerms == Kernels::Addends<Real>::most);

  /// A real plan, with lanes for the real and imaginary parts. If those are too many, they take
  /// turns.
  struct OnParts {
    using Lanes = typename Layout::RealLayout;

    OnParts(const Plan<double>& real, LaneCopies<Lanes>& copies, int complexWidth)
        : lanes{real.rows(input), std::min(2 * complexWidth, Kernels::packSize)},
          plan(real, copies, lanes.width),
          x(lanes.allocate(real.ghosts(lanes.rows))),
          y(lanes.allocate(real.ghosts(lanes.rows))) {}

    void apply(const Layout& layout, const Vector& from, const Vector& to) {
      for (int part = 0; part < 2; part += lanes.width / layout.width) {
        Kernels::moveParts<true>(layout, from, part, lanes.width, x);
        plan.apply(x, y);
        Kernels::moveParts<false>(layout, to, part, lanes.width, y);
      }
    }

    Lanes lanes;
    LanePlan<Lanes> plan;
    Vector x, y;
  };

  struct Step {
    const Kernels::SparseMatrix<Layout>* matrix = nullptr;
    const LaneHalo<Layout>* halo = nullptr;
    /// Without their vectors, which may be the caller's.
    Kernels::Addends<Real> addends;
    std::shared_ptr<OnParts> onParts;
  };

  /// A device cannot reach the host's memory, and multiplies by the stage's matrix.
  static bool takesShortcut(const Stage<S>& stage) { return stage.shortcut && !Layout::deviceForm; }
  const Vector& at(Value value) const { return vectors_[buffers_.of[value]]; }
  void runAllButLast(const Vector& x, const Vector& y);
  /// Fetches the ghosts of the stage that makes this value, and returns its addends.
  const Kernels::Addends<Real>& prepare(Value value);
  void run(Value value);
  void runShortcut(Value value);

  const Plan<S>& plan_;
  int width_;
  Calls calls_;
  Buffers buffers_;
  std::vector<Vector> vectors_;
  std::vector<Step> steps_;
  std::vector<S> columns_;
};

template <class Layout>
LanePlan<Layout>::LanePlan(const Plan<S>& plan, LaneCopies<Layout>& copies, int width, Calls calls)
    : plan_(plan),
      width_(width),
      calls_(std::move(calls)),
      buffers_(plan),
      vectors_(buffers_.count()) {
  for (int buffer = 1; buffer < buffers_.count(); ++buffer) {
    const int rows = buffers_.rows[buffer];
    if (buffer != buffers_.output())
      vectors_[buffer] = Layout{rows, width}.allocate(std::max(plan.ghosts(rows), calls_.ghosts));
  }
  for (const Stage<S>& stage : plan.stages()) {
    Step& step = steps_.emplace_back();
    if constexpr (Layout::complex) {
      if (stage.onParts)
        step.onParts = std::make_shared<OnParts>(*stage.onParts, copies.ofRealPlans(), width);
    }
    if (takesShortcut(stage) || stage.delegates()) continue;
    step.matrix = stage.matrix ? &copies.matrix(*stage.matrix)
                               : &copies.zeros(plan.rows(stage.terms.front().of));
    if (stage.matrix && stage.matrix->halo() && stage.ghostsOf == nothing)
      step.halo = &copies.halo(stage.matrix->source);
    for (const Term<S>& term : stage.terms)
      step.addends.add(nullptr, term.factor, copies.scales(term.scales));
  }
}

template <class Layout>
const Kernels::Addends<typename Layout::Real>& LanePlan<Layout>::prepare(Value value) {
  const Stage<S>& stage = plan_.stages()[value - 1];
  Step& step = steps_[value - 1];
  for (int j = 0; j < step.addends.count; ++j)
    step.addends.terms[j].vector = at(stage.terms[j].of).data();
  if (step.halo && !stage.matrix->adjoint) step.halo->exchange(false, width_, at(stage.x));
  return step.addends;
}

template <class Layout>
void LanePlan<Layout>::run(Value value) {
  const Stage<S>& stage = plan_.stages()[value - 1];
  const Step& step = steps_[value - 1];
  if (takesShortcut(stage)) return runShortcut(value);
  if (stage.call)
    return calls_.run(*stage.call, {plan_.rows(value), width_}, at(stage.x), at(value));
  if (step.onParts) return step.onParts->apply({plan_.rows(value), width_}, at(stage.x), at(value));
  if (stage.sweeps()) return step.matrix->sweep(width_, at(value), prepare(value));
  step.matrix->apply(width_, at(stage.matrix ? stage.x : value), at(value), prepare(value),
                     stage.factor);
  if (step.halo && stage.matrix->adjoint) step.halo->exchange(true, width_, at(value));
}

template <class Layout>
void LanePlan<Layout>::runShortcut(Value value) {
  using Number = std::conditional_t<Layout::complex, Kokkos::complex<double>, double>;
  using Columns =
      Kokkos::View<Number**, Kokkos::LayoutLeft, typename Layout::Device, Kokkos::MemoryUnmanaged>;
  const Stage<S>& stage = plan_.stages()[value - 1];
  const Layout layout{plan_.rows(value), width_};
  const std::size_t size = std::size_t(layout.rows) * width_;
  columns_.resize(2 * size);
  const auto view = [&](S* data) {
    return Columns(reinterpret_cast<Number*>(data), layout.rows, width_);
  };
  Kernels::LaneColumns inOrder{};
  for (int lane = 0; lane < Kernels::packSize; ++lane) inOrder[lane] = lane;
  Kernels::deinterleave(layout, at(stage.x), inOrder, view(columns_.data()));
  typename Layout::Space().fence();
  stage.shortcut(width_, columns_.data(), columns_.data() + size);
  Kernels::interleave(layout, view(columns_.data() + size), inOrder, at(value));
}

template <class Layout>
void LanePlan<Layout>::runAllButLast(const Vector& x, const Vector& y) {
  vectors_.front() = x;
  vectors_[buffers_.output()] = y;
  for (Value value = 1; value < plan_.output(); ++value) run(value);
}

template <class Layout>
void LanePlan<Layout>::apply(const Vector& x, const Vector& y) {
  runAllButLast(x, y);
  run(plan_.output());
}

template <class Layout>
Kernels::DotSums LanePlan<Layout>::applyAndDot(const Vector& x, const Vector& y, const Vector& u,
                                               Kernels::Third<typename Layout::Real> z) {
  runAllButLast(x, y);
  const Stage<S>& last = plan_.stages().back();
  // The adjoint of a product with ghosts is complete only after their exchange.
  if (last.matrix && !last.sweeps() && !takesShortcut(last) &&
      !(last.matrix->adjoint && last.matrix->halo())) {
    return steps_.back().matrix->applyAndDot(width_, at(last.x), y, u, z, prepare(plan_.output()),
                                             last.factor);
  }
  run(plan_.output());
  return Kernels::dots(Layout{plan_.rows(input), width_}, u, y, z);
}

}  // namespace EigBiCG::Stages
