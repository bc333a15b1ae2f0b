#pragma once

#include <BelosTpetraAdapter.hpp>
#include <Tpetra_CrsMatrix.hpp>
#include <memory>
#include <optional>

#include "eigbicg/belos/TraitsBackend.hpp"
#include "eigbicg/kokkos/Columns.hpp"
#include "eigbicg/tpetra/FactoredOperator.hpp"
#include "eigbicg/tpetra/LaneBatch.hpp"
#include "eigbicg/tpetra/PanelBlas.hpp"
#include "eigbicg/tpetra/Profiler.hpp"
#include "eigbicg/tpetra/RandomVectors.hpp"
#include "eigbicg/tpetra/Recognizer.hpp"
#include "eigbicg/tpetra/Redistributor.hpp"

namespace EigBiCG {

/// The backend for Tpetra. Its batches run on the fused kernels, and its blocks on BLAS. All its
/// vectors have the map of the right-hand side.
template <class Scalar, class LO, class GO, class Node>
class TpetraBackend : public TraitsBackend<Scalar, Tpetra::MultiVector<Scalar, LO, GO, Node>,
                                           Tpetra::Operator<Scalar, LO, GO, Node>> {
 public:
  using MV = Tpetra::MultiVector<Scalar, LO, GO, Node>;
  using OP = Tpetra::Operator<Scalar, LO, GO, Node>;
  using CrsMatrix = Tpetra::CrsMatrix<Scalar, LO, GO, Node>;
  using Factored = FactoredOperator<Scalar, LO, GO, Node>;
  using Device = typename MV::device_type;
  using Base = TraitsBackend<Scalar, MV, OP>;
  using S = FieldOf<Scalar>;
  using Space = typename Device::execution_space;
  static constexpr bool onHost = Kokkos::SpaceAccessibility<Space, Kokkos::HostSpace>::accessible;

  explicit TpetraBackend(const Teuchos::RCP<const typename Base::Problem>& problem);

  auto map() const { return this->prototype().getMap(); }
  int localRows() const { return static_cast<int>(this->prototype().getLocalLength()); }
  void sumOverRanks(double* values, int count);
  bool onAnyRank(bool condition);
  /// The local rows of a block, on the device.
  static auto readView(const Block& x) {
    return columnsOf(x, Base::owner(x)->getLocalViewDevice(Tpetra::Access::ReadOnly));
  }
  static auto writeView(const Block& x) {
    return columnsOf(x, Base::owner(x)->getLocalViewDevice(Tpetra::Access::ReadWrite));
  }
  /// From 16.1 the traits' copies go back to a pool, while a caller's view of one may live on.
  static Teuchos::RCP<MV> copyOut(const Block& x) {
    return x.empty() ? Teuchos::null : Teuchos::rcp(new MV(*Base::constView(x), Teuchos::Copy));
  }

  Block adopt(const Teuchos::RCP<MV>& x) override;
  void publish(const Block& adopted, MV& x) override;

  Block create(int cols) override;
  void randomize(const Block& x, std::uint64_t seed) override;
  void axpby(S a, const Block& x, S b, const Block& y) override;
  void scale(double factor, const Block& x) override;
  std::vector<S> dots(const Block& x, const Block& y) override;
  std::vector<double> squares(const Block& x) override;
  Matrix<S> inner(const Block& x, const Block& y) override;
  Matrix<S> sketchedGram(const Block& x) override;
  bool conjugateEntries(const Block& x) override;
  void combine(const Block& x, const Matrix<S>& c, S b, const Block& y) override;
  void transform(const Block& x, const Matrix<S>& c) override;

  bool prefersSingleColumns() const override {
    return knownWidth(Part::Matrix) == 1 && !this->has(Part::LeftPreconditioner) &&
           !this->prototype().isDistributed();
  }
  OperatorProfile profile() override {
    return this->copying() ? recognized().profile : Base::profile();
  }
  std::unique_ptr<Batch<S>> createBatch(int lanes, Precision precision) override;
  void forgetOperator() override;
  Staleness staleness() override;

 protected:
  bool compatible(const MV& x) const override { return x.getMap()->isSameAs(*map()); }
  void applyPart(Part part, Direction direction, const Block& x, const Block& y) override;
  bool applyCopy(Part part, Direction direction, const Block& x, const Block& y) override;
  int knownWidth(Part part) const override;

 private:
  using Real = typename Base::Magnitude;
  using HostSpace = std::conditional_t<onHost, Space, Kokkos::DefaultHostExecutionSpace>;
  using FullBatch = LaneBatch<TpetraBackend, Real>;
  using SingleBatch = LaneBatch<TpetraBackend, float>;

  struct Recognized {
    /// Held, so that no other operator can take their addresses.
    std::array<Teuchos::RCP<const OP>, allParts.size()> operators;
    OperatorPlans<S> plans;
    OperatorProfile profile;
    /// What applies the copies to blocks: one column at a time, and several.
    std::array<std::optional<FullBatch>, 2> blockBatches;
  };

  template <class View>
  static auto columnsOf(const Block& x, const View& whole) {
    return Kokkos::subview(whole, Kokkos::ALL(), std::make_pair(x.offset(), x.offset() + x.cols()));
  }
  /// A column as an array of reals.
  template <class View>
  static Real* realsOf(const View& view, int column) {
    return const_cast<Real*>(reinterpret_cast<const Real*>(view.data() + column * view.stride(1)));
  }
  Kernels::Index localReals() const { return Kernels::Index(localRows()) * (isComplex<S> ? 2 : 1); }
  /// The real parts of the dots.
  std::vector<double> realDots(const Block& x, const Block& y);
  Recognized& recognized();

  typename FullBatch::Copies fullCopies_;
  typename SingleBatch::Copies singleCopies_;
  std::optional<Recognized> recognized_;
  Redistributor<MV> redistributor_;
  PanelBlas<Scalar, HostSpace> blas_;
  std::vector<double> summands_;
};

template <class Scalar, class LO, class GO, class Node>
struct BackendFor<Scalar, Tpetra::MultiVector<Scalar, LO, GO, Node>,
                  Tpetra::Operator<Scalar, LO, GO, Node>> {
  using Type = TpetraBackend<Scalar, LO, GO, Node>;
};

template <class Scalar, class LO, class GO, class Node>
TpetraBackend<Scalar, LO, GO, Node>::TpetraBackend(
    const Teuchos::RCP<const typename Base::Problem>& problem)
    : Base(problem), redistributor_(map()) {}

template <class Scalar, class LO, class GO, class Node>
Block TpetraBackend<Scalar, LO, GO, Node>::adopt(const Teuchos::RCP<MV>& x) {
  if (!redistributor_.foreign(x->getMap())) return Base::wrap(x);
  Block adopted = this->create(static_cast<int>(x->getNumVectors()));
  redistributor_.bringHome(*x, *Base::view(adopted));
  return adopted;
}

template <class Scalar, class LO, class GO, class Node>
void TpetraBackend<Scalar, LO, GO, Node>::publish(const Block& adopted, MV& x) {
  if (redistributor_.foreign(x.getMap())) redistributor_.sendAway(*Base::view(adopted), x);
}

template <class Scalar, class LO, class GO, class Node>
void TpetraBackend<Scalar, LO, GO, Node>::applyPart(Part part, Direction direction, const Block& x,
                                                    const Block& y) {
  const Teuchos::RCP<const OP> op = this->operatorOf(part);
  const Teuchos::RCP<const OP> matrix = this->operatorOf(Part::Matrix);
  // Some preconditioners, such as RILUK, name the maps of their local block. Those are believed
  // only where the matrix's own maps differ.
  if (!redistributor_.foreign(matrix->getDomainMap()) &&
      !redistributor_.foreign(matrix->getRangeMap())) {
    return Base::applyPart(part, direction, x, y);
  }
  const bool forward = direction == Direction::Forward;
  redistributor_.through(
      forward ? op->getDomainMap() : op->getRangeMap(),
      forward ? op->getRangeMap() : op->getDomainMap(), *Base::view(x), *Base::view(y),
      [&](const MV& input, MV& output) { this->applyTo(part, direction, input, output); });
}

template <class Scalar, class LO, class GO, class Node>
void TpetraBackend<Scalar, LO, GO, Node>::sumOverRanks(double* values, int count) {
  if (!this->prototype().isDistributed()) return;
  summands_.assign(values, values + count);
  Teuchos::reduceAll(*map()->getComm(), Teuchos::REDUCE_SUM, count, summands_.data(), values);
}

template <class Scalar, class LO, class GO, class Node>
bool TpetraBackend<Scalar, LO, GO, Node>::onAnyRank(bool condition) {
  double count = condition ? 1 : 0;
  sumOverRanks(&count, 1);
  return count > 0;
}

template <class Scalar, class LO, class GO, class Node>
Block TpetraBackend<Scalar, LO, GO, Node>::create(int cols) {
  // The multivector gets a view into a larger allocation, which its extra data keeps alive.
  using Columns = typename MV::dual_view_type::t_dev;
  using Value = typename Columns::value_type;
  const std::size_t size = std::size_t(localRows()) * cols;
  if (!onHost || size * sizeof(Value) < Kernels::hugePage / 2)
    return Base::wrap(Teuchos::rcp(new MV(map(), cols, false)));
  const auto memory = Kernels::uninitialized<Device, Value>(size);
  Teuchos::RCP<MV> vectors(new MV(map(), Columns(memory.data(), localRows(), cols)));
  Teuchos::set_extra_data(memory, "memory", Teuchos::inOutArg(vectors), Teuchos::POST_DESTROY);
  return Base::wrap(vectors);
}

template <class Scalar, class LO, class GO, class Node>
void TpetraBackend<Scalar, LO, GO, Node>::randomize(const Block& x, std::uint64_t seed) {
  // Streams of their own keep these vectors apart from any that the caller draws.
  fillRandom(*Base::view(x), ~seed);
}

template <class Scalar, class LO, class GO, class Node>
void TpetraBackend<Scalar, LO, GO, Node>::axpby(S a, const Block& x, S b, const Block& y) {
  if (!onHost || std::imag(a) != 0 || std::imag(b) != 0)
    return Base::view(y)->update(static_cast<Scalar>(a), *Base::view(x), static_cast<Scalar>(b));
  const auto from = readView(x);
  const auto to = writeView(y);
  for (int j = 0; j < x.cols(); ++j) {
    Kernels::Columns<HostSpace>::axpby(localReals(), static_cast<Real>(std::real(a)),
                                       realsOf(from, j), static_cast<Real>(std::real(b)),
                                       realsOf(to, j));
  }
}

template <class Scalar, class LO, class GO, class Node>
void TpetraBackend<Scalar, LO, GO, Node>::scale(double factor, const Block& x) {
  onHost ? axpby(factor, x, 0, x) : Base::scale(factor, x);
}

template <class Scalar, class LO, class GO, class Node>
std::vector<double> TpetraBackend<Scalar, LO, GO, Node>::realDots(const Block& x, const Block& y) {
  const auto left = readView(x);
  const auto right = readView(y);
  std::vector<double> sums(x.cols());
  for (int j = 0; j < x.cols(); ++j)
    sums[j] = Kernels::Columns<HostSpace>::dot(localReals(), realsOf(left, j), realsOf(right, j));
  sumOverRanks(sums.data(), x.cols());
  return sums;
}

template <class Scalar, class LO, class GO, class Node>
std::vector<FieldOf<Scalar>> TpetraBackend<Scalar, LO, GO, Node>::dots(const Block& x,
                                                                       const Block& y) {
  if constexpr (onHost && !isComplex<S>) return realDots(x, y);
  return Base::dots(x, y);
}

template <class Scalar, class LO, class GO, class Node>
std::vector<double> TpetraBackend<Scalar, LO, GO, Node>::squares(const Block& x) {
  return onHost ? realDots(x, x) : Base::squares(x);
}

// On a CPU, Tpetra multiplies real columns faster one after the other than together.
template <class Scalar, class LO, class GO, class Node>
int TpetraBackend<Scalar, LO, GO, Node>::knownWidth(Part part) const {
  const OP* op = this->operatorOf(part).get();
  if (!dynamic_cast<const CrsMatrix*>(op) && !dynamic_cast<const Factored*>(op)) return 0;
  return onHost && !isComplex<S> ? 1 : maxLanes;
}

template <class Scalar, class LO, class GO, class Node>
Matrix<FieldOf<Scalar>> TpetraBackend<Scalar, LO, GO, Node>::inner(const Block& x, const Block& y) {
  if constexpr (!onHost) return Base::inner(x, y);
  Matrix<S> result = blas_.inner(readView(x), readView(y));
  sumOverRanks(reinterpret_cast<double*>(result.data()),
               x.cols() * y.cols() * (isComplex<S> ? 2 : 1));
  return result;
}

template <class Scalar, class LO, class GO, class Node>
Matrix<FieldOf<Scalar>> TpetraBackend<Scalar, LO, GO, Node>::sketchedGram(const Block& x) {
  if constexpr (!onHost) return Base::sketchedGram(x);
  const Matrix<S> sketch = blas_.folded(readView(x), 4 * x.cols() + 65);
  Matrix<S> result = sketch.adjoint() * sketch;
  sumOverRanks(reinterpret_cast<double*>(result.data()),
               x.cols() * x.cols() * (isComplex<S> ? 2 : 1));
  return result;
}

template <class Scalar, class LO, class GO, class Node>
bool TpetraBackend<Scalar, LO, GO, Node>::conjugateEntries(const Block& x) {
  if constexpr (isComplex<S>) Kernels::conjugateColumns(writeView(x));
  return true;
}

template <class Scalar, class LO, class GO, class Node>
void TpetraBackend<Scalar, LO, GO, Node>::combine(const Block& x, const Matrix<S>& c, S b,
                                                  const Block& y) {
  if constexpr (!onHost) return Base::combine(x, c, b, y);
  blas_.combine(readView(x), c, b, writeView(y));
}

template <class Scalar, class LO, class GO, class Node>
void TpetraBackend<Scalar, LO, GO, Node>::transform(const Block& x, const Matrix<S>& c) {
  if constexpr (!onHost) return Base::transform(x, c);
  blas_.transform(writeView(x), c);
}

template <class Scalar, class LO, class GO, class Node>
typename TpetraBackend<Scalar, LO, GO, Node>::Recognized&
TpetraBackend<Scalar, LO, GO, Node>::recognized() {
  if (recognized_) return *recognized_;
  Recognized& made = recognized_.emplace();
  try {
    Recognizer<TpetraBackend>(*this, made.plans).recognize();
    made.blockBatches[0].reset();
    made.profile = Profiler<TpetraBackend>(*this, made.plans).profile();
  } catch (...) {
    forgetOperator();
    throw;
  }
  for (const Part part : allParts) {
    made.operators[static_cast<int>(part)] = this->operatorOf(part);
    if (!made.plans[part].note.empty()) this->note(made.plans[part].note);
  }
  return made;
}

template <class Scalar, class LO, class GO, class Node>
void TpetraBackend<Scalar, LO, GO, Node>::forgetOperator() {
  recognized_.reset();
  fullCopies_.retire();
  singleCopies_.retire();
}

template <class Scalar, class LO, class GO, class Node>
Staleness TpetraBackend<Scalar, LO, GO, Node>::staleness() {
  if (!recognized_) return Staleness::Unknown;
  bool stale = false;
  bool watched = this->preconditioned();
  for (const Part part : allParts) {
    const auto& route = recognized_->plans[part];
    const OP* before = recognized_->operators[static_cast<int>(part)].get();
    if (this->operatorOf(part).get() != before) {
      // Another object that does the same matters only where the kernels refer to the old one.
      const bool copied = route.reading || (part == Part::Matrix && route.plan);
      stale = stale || copied || before == nullptr || !this->has(part);
    }
    stale = stale || (route.reading && !route.reading->current());
    watched = watched && (part == Part::Matrix || !this->has(part) || route.reading);
  }
  if (onAnyRank(stale)) return Staleness::Stale;
  return watched && !this->hermitian() ? Staleness::PreconditionersUnchanged : Staleness::Unknown;
}

template <class Scalar, class LO, class GO, class Node>
bool TpetraBackend<Scalar, LO, GO, Node>::applyCopy(Part part, Direction direction, const Block& x,
                                                    const Block& y) {
  if (!this->copying()) return false;
  Recognized& known = recognized();
  if (!known.plans[part].reading || !known.plans.plan(part, this->actual(part, direction)))
    return false;
  constexpr int widest = 8;
  for (int first = 0; first < x.cols(); first += widest) {
    const int count = std::min(widest, x.cols() - first);
    std::optional<FullBatch>& batch = known.blockBatches[count > 1 ? 1 : 0];
    if (!batch || batch->width() < count) batch.emplace(*this, count, known.plans, fullCopies_);
    batch->load(x.columns(first, count), firstLanes(count), Slot::p);
    batch->applyPart(part, direction, Slot::p, Slot::v, firstLanes(count));
    batch->store(Slot::v, firstLanes(count), y.columns(first, count));
  }
  return true;
}

template <class Scalar, class LO, class GO, class Node>
std::unique_ptr<Batch<FieldOf<Scalar>>> TpetraBackend<Scalar, LO, GO, Node>::createBatch(
    int lanes, Precision precision) {
  if (!this->copying()) return Base::createBatch(lanes, precision);
  if (precision == Precision::Single)
    return std::make_unique<SingleBatch>(*this, lanes, recognized().plans, singleCopies_);
  return std::make_unique<FullBatch>(*this, lanes, recognized().plans, fullCopies_);
}

}  // namespace EigBiCG
