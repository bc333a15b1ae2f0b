#pragma once

#include <BelosTpetraAdapter.hpp>
#include <Tpetra_CrsMatrix.hpp>
#include <memory>
#include <optional>

#include "eigbicg/belos/TraitsBackend.hpp"
#include "eigbicg/kokkos/Columns.hpp"
#include "eigbicg/readers/CallersObjects.hpp"
#include "eigbicg/tpetra/FactoredOperator.hpp"
#include "eigbicg/tpetra/LineSizer.hpp"
#include "eigbicg/tpetra/PanelBlas.hpp"
#include "eigbicg/tpetra/RandomVectors.hpp"
#include "eigbicg/tpetra/Redistributor.hpp"
#include "eigbicg/tpetra/SystemWriter.hpp"
#include "eigbicg/tpetra/TpetraCopies.hpp"

namespace EigBiCG {

/// The backend for Tpetra. Its batches run on the fused kernels, and its blocks on BLAS. All its
/// vectors have the map of the right-hand side. The form for a device can also run on a host.
template <class Scalar, class LO, class GO, class Node,
          bool OnHost = Kernels::runsOnHost<typename Node::device_type>,
          class DM = DefaultDense<Scalar>>
class TpetraBackend : public TraitsBackend<Scalar, Tpetra::MultiVector<Scalar, LO, GO, Node>,
                                           Tpetra::Operator<Scalar, LO, GO, Node>, DM> {
 public:
  using MV = Tpetra::MultiVector<Scalar, LO, GO, Node>;
  using OP = Tpetra::Operator<Scalar, LO, GO, Node>;
  using CrsMatrix = Tpetra::CrsMatrix<Scalar, LO, GO, Node>;
  using Factored = FactoredOperator<Scalar, LO, GO, Node>;
  using Device = typename MV::device_type;
  using Base = TraitsBackend<Scalar, MV, OP, DM>;
  using S = FieldOf<Scalar>;
  using Real = typename MV::mag_type;
  using Space = typename Device::execution_space;
  static constexpr bool onHost = OnHost;

  explicit TpetraBackend(const Teuchos::RCP<const typename Base::Problem>& problem);
  /// Not inline, or a caller's unoptimized copy of the kernels could replace the library's.
  ~TpetraBackend() override;

  auto map() const { return this->prototype().getMap(); }
  int localRows() const { return static_cast<int>(this->prototype().getLocalLength()); }
  void sumOverRanks(double* values, int count);
  bool onAnyRank(bool condition) override;
  /// Whether the matrix's products go through no code of the caller's own.
  bool plainProducts() const {
    const OP& matrix = *this->operatorOf(Part::Matrix);
    return typeid(this->problem()) == typeid(typename Base::Problem) &&
           typeid(matrix) == typeid(CrsMatrix);
  }
  /// The local rows of a block, on the device.
  static auto readView(const Block& x) {
    return columnsOf(x, Base::owner(x)->getLocalViewDevice(Tpetra::Access::ReadOnly));
  }
  static auto writeView(const Block& x) {
    return columnsOf(x, Base::owner(x)->getLocalViewDevice(Tpetra::Access::ReadWrite));
  }
  /// A column of such a view as an array of reals.
  template <class View>
  static Real* realsOf(const View& view, int column) {
    return const_cast<Real*>(reinterpret_cast<const Real*>(view.data() + column * view.stride(1)));
  }
  /// Of a matrix that has rows. A matrix need not know that sum itself.
  double matrixEntries(const typename CrsMatrix::row_matrix_type& matrix) {
    if (!matrixEntries_) sumOverRanks(&matrixEntries_.emplace(localEntries(matrix)), 1);
    return *matrixEntries_;
  }
  static Block copyIn(const Teuchos::RCP<const MV>& x) {
    if (x.is_null()) return {};
    const auto copy = Teuchos::rcp(new MV(owned(x->getMap()), x->getNumVectors(), false));
    copy->assign(*x);
    return Base::wrap(copy);
  }
  /// From 16.1 the traits' copies go back to a pool, while a caller's view of one may live on.
  static Teuchos::RCP<MV> copyOut(const Block& x) {
    return x.empty() ? Teuchos::null : Teuchos::rcp(new MV(*Base::constView(x), Teuchos::Copy));
  }

  bool rebind(const Teuchos::RCP<const typename Base::Problem>& problem, bool moved) override;
  void requireApart(const MV& x, const MV& b) override;
  Block borrow(const Teuchos::RCP<const MV>& vectors, int first, int count) override;
  void giveBack(const Block& borrowed, MV& vectors, int first) override;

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

  std::optional<LineSizes> lineSizes(Lines lines, const Block& others) override;
  void rescale(Rescale how, const Block& sizes, const Block& x, const Block& y) override;
  void dropSmallEntries(double size, const Block& x) override;

  bool prefersSingleColumns() const override {
    return knownWidth(Part::Matrix) == 1 && !this->has(Part::LeftPreconditioner) &&
           !this->prototype().isDistributed();
  }
  bool trustsAdjoint() const override { return plainProducts(); }
  OperatorProfile profile() override { return Profiler<TpetraBackend>::uncopied(*this); }
  std::shared_ptr<OperatorCopies<S>> makeCopies(const PreparedOperator<S>& op, bool fold,
                                                OperatorCopies<S>* retired) override;
  WriteOutcome writeSystems(const Block& b, const std::string& folder, int most) override;

 protected:
  Teuchos::RCP<MV> allocate(int cols) override;
  Teuchos::RCP<MV> movedTo(const MV& model, const Teuchos::RCP<MV>& x) override {
    x->replaceMap(owned(model.getMap()));
    return x;
  }
  void applyPart(Part part, Direction direction, const Block& x, const Block& y) override;
  int knownWidth(Part part) const override;
  bool worthWidening(Part part) const override {
    return !onHost || !mayKeepItsWidth<CrsMatrix>(*this->operatorOf(part));
  }
  bool offersTranspose(Part part) const override {
    const OP& op = *this->operatorOf(part);
    return op.hasTransposeApply() || quirksOf<CrsMatrix>(op).hidesTranspose;
  }

 private:
  using HostSpace = std::conditional_t<onHost, Space, Kokkos::DefaultHostExecutionSpace>;

  template <class View>
  static auto columnsOf(const Block& x, const View& whole) {
    const MV& owner = *Base::owner(x);
    if (!owner.isConstantStride())
      throw std::logic_error("EigBiCG: the kernels were given a view of scattered columns");
    // A multivector may use only the first rows of its view.
    return Kokkos::subview(whole, std::make_pair(0, static_cast<int>(owner.getLocalLength())),
                           std::make_pair(x.offset(), x.offset() + x.cols()));
  }
  Kernels::Index localReals() const { return Kernels::Index(localRows()) * (isComplex<S> ? 2 : 1); }
  /// The real parts of the dots.
  std::vector<double> realDots(const Block& x, const Block& y);
  bool usableInPlace(const MV& x) {
    return x.isConstantStride() && !redistributor_.foreign(x.getMap());
  }

  Redistributor<MV> redistributor_;
  PanelBlas<Scalar, HostSpace> blas_;
  std::vector<double> summands_;
  /// In this call.
  std::optional<double> matrixEntries_;
};

template <class Scalar, class LO, class GO, class Node, class DM>
struct BackendFor<Scalar, Tpetra::MultiVector<Scalar, LO, GO, Node>,
                  Tpetra::Operator<Scalar, LO, GO, Node>, DM> {
  using Type =
      TpetraBackend<Scalar, LO, GO, Node, Kernels::runsOnHost<typename Node::device_type>, DM>;
};

template <class Scalar, class LO, class GO, class Node, bool OnHost, class DM>
TpetraBackend<Scalar, LO, GO, Node, OnHost, DM>::TpetraBackend(
    const Teuchos::RCP<const typename Base::Problem>& problem)
    : Base(problem, MV(owned(problem->getRHS()->getMap()), 1, false)), redistributor_(map()) {}

template <class Scalar, class LO, class GO, class Node, bool OnHost, class DM>
TpetraBackend<Scalar, LO, GO, Node, OnHost, DM>::~TpetraBackend() = default;

template <class Scalar, class LO, class GO, class Node, bool OnHost, class DM>
bool TpetraBackend<Scalar, LO, GO, Node, OnHost, DM>::rebind(
    const Teuchos::RCP<const typename Base::Problem>& problem, bool moved) {
  if (!Base::rebind(problem, moved)) return false;
  if (moved) redistributor_ = Redistributor<MV>(map());
  redistributor_.forgetLentMaps();
  matrixEntries_.reset();
  return true;
}

template <class Scalar, class LO, class GO, class Node, bool OnHost, class DM>
void TpetraBackend<Scalar, LO, GO, Node, OnHost, DM>::requireApart(const MV& x, const MV& b) {
  Base::requireApart(x, b);
  if (!onAnyRank(overlapping(x, b))) return;
  throw std::invalid_argument(
      "EigBiCG: a column of X shares its memory with another, or with a column of B");
}

template <class Scalar, class LO, class GO, class Node, bool OnHost, class DM>
Block TpetraBackend<Scalar, LO, GO, Node, OnHost, DM>::borrow(const Teuchos::RCP<const MV>& vectors,
                                                              int first, int count) {
  if (usableInPlace(*vectors)) return Base::wrap(vectors).columns(first, count);
  Block copy = this->create(count);
  for (int j = 0; j < count; ++j)
    redistributor_.bringHome(*vectors->getVector(first + j), *Base::view(copy.column(j)));
  return copy;
}

template <class Scalar, class LO, class GO, class Node, bool OnHost, class DM>
void TpetraBackend<Scalar, LO, GO, Node, OnHost, DM>::giveBack(const Block& borrowed, MV& vectors,
                                                               int first) {
  if (usableInPlace(vectors)) return;
  for (int j = 0; j < borrowed.cols(); ++j)
    redistributor_.sendAway(*Base::view(borrowed.column(j)), *vectors.getVectorNonConst(first + j));
}

template <class Scalar, class LO, class GO, class Node, bool OnHost, class DM>
void TpetraBackend<Scalar, LO, GO, Node, OnHost, DM>::applyPart(Part part, Direction direction,
                                                                const Block& x, const Block& y) {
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

template <class Scalar, class LO, class GO, class Node, bool OnHost, class DM>
void TpetraBackend<Scalar, LO, GO, Node, OnHost, DM>::sumOverRanks(double* values, int count) {
  if (!this->prototype().isDistributed()) return;
  summands_.assign(values, values + count);
  Teuchos::reduceAll(*map()->getComm(), Teuchos::REDUCE_SUM, count, summands_.data(), values);
}

template <class Scalar, class LO, class GO, class Node, bool OnHost, class DM>
bool TpetraBackend<Scalar, LO, GO, Node, OnHost, DM>::onAnyRank(bool condition) {
  double count = condition ? 1 : 0;
  sumOverRanks(&count, 1);
  return count > 0;
}

template <class Scalar, class LO, class GO, class Node, bool OnHost, class DM>
auto TpetraBackend<Scalar, LO, GO, Node, OnHost, DM>::allocate(int cols) -> Teuchos::RCP<MV> {
  // The multivector gets a view into a larger allocation, which its extra data keeps alive.
  using Columns = typename MV::dual_view_type::t_dev;
  using Value = typename Columns::value_type;
  const std::size_t size = std::size_t(localRows()) * cols;
  if (!onHost || size * sizeof(Value) < Kernels::hugePage / 2)
    return Teuchos::rcp(new MV(map(), cols, false));
  const auto memory = Kernels::uninitialized<Device, Value>(size);
  Teuchos::RCP<MV> vectors(new MV(map(), Columns(memory.data(), localRows(), cols)));
  Teuchos::set_extra_data(memory, "memory", Teuchos::inOutArg(vectors), Teuchos::POST_DESTROY);
  return vectors;
}

template <class Scalar, class LO, class GO, class Node, bool OnHost, class DM>
void TpetraBackend<Scalar, LO, GO, Node, OnHost, DM>::randomize(const Block& x,
                                                                std::uint64_t seed) {
  // Streams of their own keep these vectors apart from any that the caller draws.
  fillRandom(*Base::view(x), ~seed);
}

template <class Scalar, class LO, class GO, class Node, bool OnHost, class DM>
void TpetraBackend<Scalar, LO, GO, Node, OnHost, DM>::axpby(S a, const Block& x, S b,
                                                            const Block& y) {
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

template <class Scalar, class LO, class GO, class Node, bool OnHost, class DM>
void TpetraBackend<Scalar, LO, GO, Node, OnHost, DM>::scale(double factor, const Block& x) {
  onHost ? axpby(factor, x, 0, x) : Base::scale(factor, x);
}

template <class Scalar, class LO, class GO, class Node, bool OnHost, class DM>
std::vector<double> TpetraBackend<Scalar, LO, GO, Node, OnHost, DM>::realDots(const Block& x,
                                                                              const Block& y) {
  const auto left = readView(x);
  const auto right = readView(y);
  std::vector<double> sums(x.cols());
  for (int j = 0; j < x.cols(); ++j)
    sums[j] = Kernels::Columns<HostSpace>::dot(localReals(), realsOf(left, j), realsOf(right, j));
  sumOverRanks(sums.data(), x.cols());
  return sums;
}

template <class Scalar, class LO, class GO, class Node, bool OnHost, class DM>
std::vector<FieldOf<Scalar>> TpetraBackend<Scalar, LO, GO, Node, OnHost, DM>::dots(const Block& x,
                                                                                   const Block& y) {
  if constexpr (onHost && !isComplex<S>) return realDots(x, y);
  return Base::dots(x, y);
}

template <class Scalar, class LO, class GO, class Node, bool OnHost, class DM>
std::vector<double> TpetraBackend<Scalar, LO, GO, Node, OnHost, DM>::squares(const Block& x) {
  return onHost ? realDots(x, x) : Base::squares(x);
}

template <class Scalar, class LO, class GO, class Node, bool OnHost, class DM>
std::optional<LineSizes> TpetraBackend<Scalar, LO, GO, Node, OnHost, DM>::lineSizes(
    Lines lines, const Block& others) {
  return LineSizer<TpetraBackend>(*this, redistributor_).find(lines, others);
}

template <class Scalar, class LO, class GO, class Node, bool OnHost, class DM>
void TpetraBackend<Scalar, LO, GO, Node, OnHost, DM>::rescale(Rescale how, const Block& sizes,
                                                              const Block& x, const Block& y) {
  LineSizer<TpetraBackend>::rescale(how, sizes, x, y);
}

template <class Scalar, class LO, class GO, class Node, bool OnHost, class DM>
void TpetraBackend<Scalar, LO, GO, Node, OnHost, DM>::dropSmallEntries(double size,
                                                                       const Block& x) {
  const auto view = writeView(x);
  for (int j = 0; j < x.cols(); ++j) {
    Kokkos::parallel_for("EigBiCG::dropSmallEntries", Kokkos::RangePolicy<Space>(0, localReals()),
                         Kernels::DropSmallReals<Real>{static_cast<Real>(size), realsOf(view, j)});
  }
}

// On a CPU, Tpetra multiplies real columns faster one after the other than together.
template <class Scalar, class LO, class GO, class Node, bool OnHost, class DM>
int TpetraBackend<Scalar, LO, GO, Node, OnHost, DM>::knownWidth(Part part) const {
  const OP* op = this->operatorOf(part).get();
  if (!dynamic_cast<const CrsMatrix*>(op) && !dynamic_cast<const Factored*>(op)) return 0;
  return onHost && !isComplex<S> ? 1 : maxLanes;
}

template <class Scalar, class LO, class GO, class Node, bool OnHost, class DM>
Matrix<FieldOf<Scalar>> TpetraBackend<Scalar, LO, GO, Node, OnHost, DM>::inner(const Block& x,
                                                                               const Block& y) {
  if constexpr (!onHost) return Base::inner(x, y);
  Matrix<S> result = blas_.inner(readView(x), readView(y));
  sumOverRanks(reinterpret_cast<double*>(result.data()),
               x.cols() * y.cols() * (isComplex<S> ? 2 : 1));
  return result;
}

template <class Scalar, class LO, class GO, class Node, bool OnHost, class DM>
Matrix<FieldOf<Scalar>> TpetraBackend<Scalar, LO, GO, Node, OnHost, DM>::sketchedGram(
    const Block& x) {
  if constexpr (!onHost) return Base::sketchedGram(x);
  const Matrix<S> sketch = blas_.folded(readView(x), 4 * x.cols() + 65);
  Matrix<S> result = blas_.gram(sketch);
  sumOverRanks(reinterpret_cast<double*>(result.data()),
               x.cols() * x.cols() * (isComplex<S> ? 2 : 1));
  return result;
}

template <class Scalar, class LO, class GO, class Node, bool OnHost, class DM>
bool TpetraBackend<Scalar, LO, GO, Node, OnHost, DM>::conjugateEntries(const Block& x) {
  if constexpr (isComplex<S>) Kernels::conjugateColumns(writeView(x));
  return true;
}

template <class Scalar, class LO, class GO, class Node, bool OnHost, class DM>
void TpetraBackend<Scalar, LO, GO, Node, OnHost, DM>::combine(const Block& x, const Matrix<S>& c,
                                                              S b, const Block& y) {
  if constexpr (!onHost) return Base::combine(x, c, b, y);
  blas_.combine(readView(x), c, b, writeView(y));
}

template <class Scalar, class LO, class GO, class Node, bool OnHost, class DM>
void TpetraBackend<Scalar, LO, GO, Node, OnHost, DM>::transform(const Block& x,
                                                                const Matrix<S>& c) {
  if constexpr (!onHost) return Base::transform(x, c);
  blas_.transform(writeView(x), c);
}

template <class Scalar, class LO, class GO, class Node, bool OnHost, class DM>
auto TpetraBackend<Scalar, LO, GO, Node, OnHost, DM>::makeCopies(const PreparedOperator<S>& op,
                                                                 bool fold,
                                                                 OperatorCopies<S>* retired)
    -> std::shared_ptr<OperatorCopies<S>> {
  using Copies = TpetraCopies<TpetraBackend>;
  return std::make_shared<Copies>(*this, op, fold, static_cast<Copies*>(retired));
}

template <class Scalar, class LO, class GO, class Node, bool OnHost, class DM>
WriteOutcome TpetraBackend<Scalar, LO, GO, Node, OnHost, DM>::writeSystems(
    const Block& b, const std::string& folder, int most) {
  return SystemWriter<TpetraBackend>(*this, folder).write(b, most);
}

}  // namespace EigBiCG

// The library holds the backend for Tpetra's default ordinals and node.
// NOLINTBEGIN(bugprone-macro-parentheses): the arguments are a keyword and a type
#define EIGBICG_BACKEND_TEMPLATE(Prefix, Scalar)                                 \
  Prefix class EigBiCG::TpetraBackend<Scalar, Tpetra::Map<>::local_ordinal_type, \
                                      Tpetra::Map<>::global_ordinal_type,        \
                                      Tpetra::Map<>::node_type>;
// NOLINTEND(bugprone-macro-parentheses)

EIGBICG_BACKEND_TEMPLATE(extern template, double)
#ifdef EIGBICG_HAVE_COMPLEX
EIGBICG_BACKEND_TEMPLATE(extern template, std::complex<double>)
#endif
