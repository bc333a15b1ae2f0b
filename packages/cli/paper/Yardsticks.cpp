#include "cli/paper/Yardsticks.hpp"

#include <chrono>

#include "eigbicg/krylov/BiCG.hpp"
#include "eigbicg/krylov/GmresDR.hpp"
#include "eigbicg/operators/ColumnBatch.hpp"
#include "eigbicg/operators/Probes.hpp"

namespace EigBiCG::Cli {
namespace {

constexpr int mostSteps = 5000;

/// x -= V W^H x, twice
template <class S>
void projectOut(Backend<S>& backend, const Block& v, const Block& w, const Block& x) {
  for (int pass = 0; pass < 2; ++pass) backend.combine(v, backend.inner(w, x) * S(-1), 1, x);
}

/// Makes BiCG's residuals biorthogonal to all the earlier ones, which it stores.
template <class S>
class BiorthogonalizingBatch : public ColumnBatch<S> {
 public:
  BiorthogonalizingBatch(const PreparedOperator<S>& op, int steps)
      : ColumnBatch<S>(op, 1), v_(op.backend().create(steps)), w_(op.backend().create(steps)) {}

  Lanes<Dots<S>> updateBiCGResiduals(const Lanes<S>& alpha) override {
    Backend<S>& backend = this->backend();
    const Block v = v_.column(stored_);
    const Block w = w_.column(stored_++);
    this->store(Slot::r, firstLanes(1), v);
    this->store(Slot::rHat, firstLanes(1), w);
    backend.transform(v, Matrix<S>::identity(1) * (S(1) / backend.dots(w, v)[0]));
    ColumnBatch<S>::updateBiCGResiduals(alpha);
    this->inColumns(Slot::r, firstLanes(1), [&](auto& r) {
      projectOut(backend, v_.leading(stored_), w_.leading(stored_), r);
    });
    this->inColumns(Slot::rHat, firstLanes(1), [&](auto& r) {
      projectOut(backend, w_.leading(stored_), v_.leading(stored_), r);
    });
    return this->dots(Slot::r, Slot::rHat, Slot::rHat);
  }

 private:
  Block v_;
  Block w_;
  int stored_ = 0;
};

double secondsSince(std::chrono::steady_clock::time_point start) {
  return std::chrono::duration<double>(std::chrono::steady_clock::now() - start).count();
}

}  // namespace

template <class S>
RitzList Yardsticks<S>::verify(const std::vector<Complex>& values, const Block& right) {
  RitzList list{values, {}};
  const Block image = backend_.create(2);
  for (int j = 0; j < static_cast<int>(values.size()); j += columnsOf<S>(values[j])) {
    const Block u = right.columns(j, columnsOf<S>(values[j]));
    const Block r = image.leading(u.cols());
    op().applyKrylovOperator(Direction::Forward, u, r);
    backend_.combine(u, eigenBlock<S>(values[j]) * S(-1), 1, r);
    list.residuals.insert(list.residuals.end(), u.cols(),
                          backend_.frobeniusNorm(r) / backend_.frobeniusNorm(u));
  }
  return list;
}

template <class S>
EigenRun Yardsticks<S>::eigBiCG(const Block& b, const WindowShape& shape, Variant variant,
                                double backwardError, int steps) {
  std::optional<BiorthogonalizingBatch<S>> biorthogonalizing;
  if (variant == Variant::Biorthogonalized) biorthogonalizing.emplace(op(), steps);
  const double normA = Probes<S>(workspace_).matrixNorm();
  const double normB = backend_.norms(b)[0];
  RitzWindow<S> window(workspace_, shape);
  BiCG<S> bicg(
      {biorthogonalizing ? *biorthogonalizing : workspace_.batch(1, Precision::Full), nullptr}, b,
      b, &window);
  const Block x = backend_.create(1);
  const auto ritzList = [&] {
    const RitzVectors ritz = window.ritzVectors();
    return verify(ritz.values, ritz.right);
  };

  EigenRun run;
  for (; bicg.running().any() && run.iterations < (steps > 0 ? steps : mostSteps);
       ++run.iterations) {
    bicg.correction(x);
    if (steps == 0 && bicg.norm(0) < backwardError * (normA * backend_.norms(x)[0] + normB)) break;
    bicg.step();
    if (variant != Variant::Tracked || window.restarts() == static_cast<int>(run.snapshots.size()))
      continue;
    const Matrix<S> overlap = backend_.inner(window.leftBasis(), window.rightBasis());
    run.snapshots.push_back({run.iterations + 1,
                             Svd<S>(overlap - Matrix<S>::identity(window.size())).largest(),
                             ritzList()});
  }
  run.ritz = ritzList();
  return run;
}

template <class S>
EigenRun Yardsticks<S>::biLanczos(const Block& b, int steps, int wanted, bool biorthogonalize) {
  const Block v = backend_.create(steps + 1);
  // Without biorthogonalization only the last three left vectors are needed.
  const Block w = backend_.create(biorthogonalize ? steps + 1 : 3);
  const auto left = [&](int j) { return w.column(j % w.cols()); };
  Matrix<S> t(steps + 1, steps + 1);
  backend_.axpby(1 / backend_.norms(b)[0], b, 0, v.column(0));
  backend_.copy(v.column(0), left(0));
  for (int j = 0; j < steps; ++j) {
    op().applyKrylovOperator(Direction::Forward, v.column(j), v.column(j + 1));
    op().applyKrylovOperator(Direction::Adjoint, left(j), left(j + 1));
    t(j, j) = backend_.dots(left(j), v.column(j + 1))[0];
    for (int i = std::max(j - 1, 0); i <= j; ++i) {
      backend_.axpby(-t(i, j), v.column(i), 1, v.column(j + 1));
      backend_.axpby(-conjugate(t(j, i)), left(i), 1, left(j + 1));
    }
    if (biorthogonalize) {
      projectOut(backend_, v.leading(j + 1), w.leading(j + 1), v.column(j + 1));
      projectOut(backend_, w.leading(j + 1), v.leading(j + 1), left(j + 1));
    }
    const S product = backend_.dots(left(j + 1), v.column(j + 1))[0];
    t(j + 1, j) = std::sqrt(std::abs(product));
    t(j, j + 1) = product / t(j + 1, j);
    backend_.transform(v.column(j + 1), Matrix<S>::identity(1) * (S(1) / t(j + 1, j)));
    backend_.transform(left(j + 1), Matrix<S>::identity(1) * (S(1) / conjugate(t(j, j + 1))));
  }
  Spectrum<S> ritz(t.resized(steps, steps), false);
  if (ritz.truncate(wanted, steps).size() > 0) backend_.transform(v.leading(steps), ritz.right());
  return {verify(ritz.values(), v), steps, {}};
}

template <class S>
int Yardsticks<S>::plainBiCG(const Block& b, double tolerance) {
  BiCG<S> bicg({workspace_.batch(1, Precision::Full), nullptr}, b, b, nullptr);
  for (const double target = tolerance * bicg.norm(0);
       bicg.running().any() && bicg.norm(0) > target && bicg.products(0) < 2 * mostSteps;) {
    bicg.step();
  }
  return bicg.products(0);
}

template <class S>
double Yardsticks<S>::relativeResidual(const Block& b, const Block& x, const Block& r) {
  op().applyKrylovOperator(Direction::Forward, x, r);
  backend_.axpby(1, b, -1, r);
  return backend_.norms(r)[0] / backend_.norms(b)[0];
}

template <class S>
SolveRun Yardsticks<S>::gmresProj(const Block& b, RecycleSpace<S>& space, int m, double tolerance) {
  const auto start = std::chrono::steady_clock::now();
  const Deflator<S> deflator(backend_, space, Projection::MinimumResidual);
  const double target = 0.99 * tolerance * backend_.norms(b)[0];
  const Block r = backend_.clone(b);
  const Block x = backend_.create(1);
  const Block y = backend_.create(1);
  backend_.zero(x);
  GmresDR<S> gmres(op(), nullptr, r, m, 0);
  SolveRun run{0, 0, 1};
  while (run.residual > tolerance && run.products < mostSteps) {
    deflator.correct(deflator.project(r), 1, x);
    gmres.startAgain(r);
    for (int step = 0; step < m && gmres.running().any() && gmres.norm(0) > target;
         ++step, ++run.products)
      gmres.step();
    gmres.correction(y);
    backend_.axpby(1, y, 1, x);
    run.residual = relativeResidual(b, x, r);
    ++run.products;
  }
  run.seconds = secondsSince(start);
  return run;
}

template <class S>
std::vector<SolveRun> Yardsticks<S>::gmresDRThenProj(const Block& b, int m, int k, double tolerance,
                                                     RitzList& ritz) {
  const auto start = std::chrono::steady_clock::now();
  const std::int64_t before = op().callers().products();
  RecycleSpace<S> space;
  std::vector<SolveRun> runs;
  {
    GmresDR<S> gmres(op(), nullptr, b.column(0), m, k);
    for (const double target = 0.99 * tolerance * gmres.norm(0);
         gmres.running().any() && gmres.norm(0) > target && gmres.products(0) < mostSteps;) {
      gmres.step();
    }
    const Block x = backend_.create(2);
    gmres.correction(x.column(0));
    const double residual = relativeResidual(b.column(0), x.column(0), x.column(1));
    const RitzVectors harvest = gmres.ritzVectors();
    space.append(workspace_, harvest.right, {});
    runs.push_back(
        {static_cast<double>(op().callers().products() - before), secondsSince(start), residual});
    ritz = verify(harvest.values, harvest.right);
  }
  for (int j = 1; j < b.cols() && !space.empty(); ++j)
    runs.push_back(gmresProj(b.column(j), space, m - k, tolerance));
  return runs;
}

EIGBICG_INSTANTIATE(Yardsticks)

}  // namespace EigBiCG::Cli
