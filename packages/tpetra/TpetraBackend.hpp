#pragma once

#include <BelosTpetraAdapter.hpp>
#include <Tpetra_CrsMatrix.hpp>
#include <memory>
#include <optional>

#include "eigbicg/belos/TraitsBackend.hpp"
#include "eigbicg/tpetra/LaneBatch.hpp"
#include "eigbicg/tpetra/PanelBlas.hpp"
#include "eigbicg/tpetra/RandomVectors.hpp"
#include "eigbicg/tpetra/Recognize.hpp"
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

  explicit TpetraBackend(const Teuchos::RCP<const typename Base::Problem>& problem);

  auto map() const { return this->prototype().getMap(); }
  int localRows() const { return static_cast<int>(this->prototype().getLocalLength()); }
  void sumOverRanks(double* values, int count);
  /// The local rows of a block, on the device.
  static auto readView(const Block& x) {
    return columnsOf(x, Base::owner(x)->getLocalViewDevice(Tpetra::Access::ReadOnly));
  }
  static auto writeView(const Block& x) {
    return columnsOf(x, Base::owner(x)->getLocalViewDevice(Tpetra::Access::ReadWrite));
  }

  bool rebind(const Teuchos::RCP<const typename Base::Problem>& problem) override;
  Block adopt(const Teuchos::RCP<MV>& x) override;
  void publish(const Block& adopted, MV& x) override;

  Block create(int cols) override;
  void randomize(const Block& x, std::uint64_t seed) override;
  void axpby(S a, const Block& x, S b, const Block& y) override;
  Matrix<S> inner(const Block& x, const Block& y) override;
  void combine(const Block& x, const Matrix<S>& c, S b, const Block& y) override;
  void transform(const Block& x, const Matrix<S>& c) override;

  OperatorProfile profile() override { return recognized().profile; }
  std::unique_ptr<Batch<S>> createBatch(int lanes, Precision precision) override;
  void forgetOperator() override { recognized_.reset(); }

 protected:
  bool compatible(const MV& x) const override { return x.getMap()->isSameAs(*map()); }
  void applyPart(Part part, Direction direction, const Block& x, const Block& y) override;

 private:
  using Space = typename Device::execution_space;
  using FullBatch = LaneBatch<TpetraBackend, typename Base::Magnitude>;
  using SingleBatch = LaneBatch<TpetraBackend, float>;
  static constexpr bool onHost = Kokkos::SpaceAccessibility<Space, Kokkos::HostSpace>::accessible;

  struct Recognized {
    Teuchos::RCP<const OP> source;
    SparseOperator<CrsMatrix> sparse;
    OperatorProfile profile;
    std::shared_ptr<typename FullBatch::Product> full;
    std::shared_ptr<typename SingleBatch::Product> single;
  };

  template <class View>
  static auto columnsOf(const Block& x, const View& whole) {
    return Kokkos::subview(whole, Kokkos::ALL(), std::make_pair(x.offset(), x.offset() + x.cols()));
  }
  Recognized& recognized();

  std::optional<Recognized> recognized_;
  Redistributor<MV> redistributor_;
  PanelBlas<Scalar, std::conditional_t<onHost, Space, Kokkos::DefaultHostExecutionSpace>> blas_;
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
bool TpetraBackend<Scalar, LO, GO, Node>::rebind(
    const Teuchos::RCP<const typename Base::Problem>& problem) {
  // The kernels' copy of a matrix refers to it, so another matrix needs another backend.
  if (recognized_ && recognized_->source.get() != problem->getOperator().get()) return false;
  return Base::rebind(problem);
}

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
Block TpetraBackend<Scalar, LO, GO, Node>::create(int cols) {
  Block block = Base::wrap(Teuchos::rcp(new MV(map(), cols, false)));
  Kernels::preferHugePages(writeView(block));
  return block;
}

template <class Scalar, class LO, class GO, class Node>
void TpetraBackend<Scalar, LO, GO, Node>::randomize(const Block& x, std::uint64_t seed) {
  // Streams of their own keep these vectors apart from any that the caller draws.
  fillRandom(*Base::view(x), ~seed);
}

template <class Scalar, class LO, class GO, class Node>
void TpetraBackend<Scalar, LO, GO, Node>::axpby(S a, const Block& x, S b, const Block& y) {
  Base::view(y)->update(static_cast<Scalar>(a), *Base::view(x), static_cast<Scalar>(b));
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
  if (!recognized_) {
    Recognizer<TpetraBackend> recognizer(*this);
    const Teuchos::RCP<const OP> source = this->operatorOf(Part::Matrix);
    const SparseOperator<CrsMatrix> sparse = recognizer.recognize(source);
    recognized_ = {source, sparse, recognizer.profile(sparse, *source),
                   std::make_shared<typename FullBatch::Product>(sparse),
                   std::make_shared<typename SingleBatch::Product>(sparse)};
  }
  return *recognized_;
}

template <class Scalar, class LO, class GO, class Node>
std::unique_ptr<Batch<FieldOf<Scalar>>> TpetraBackend<Scalar, LO, GO, Node>::createBatch(
    int lanes, Precision precision) {
  if (precision == Precision::Single) {
    return std::make_unique<SingleBatch>(*this, lanes, recognized().single);
  }
  return std::make_unique<FullBatch>(*this, lanes, recognized().full);
}

}  // namespace EigBiCG
