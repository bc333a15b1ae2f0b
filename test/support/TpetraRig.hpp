#pragma once

#include <Tpetra_Core.hpp>

#include "BelosEigBiCGTpetra.hpp"
#include "support/BelosRig.hpp"

namespace EigBiCG::Test {

/// An operator that hides its matrix, and may misbehave.
template <class Scalar>
class OpaqueOperator : public Tpetra::Operator<Scalar> {
 public:
  using MV = Tpetra::MultiVector<Scalar>;

  OpaqueOperator(Teuchos::RCP<const Tpetra::Operator<Scalar>> matrix, Test::Operator op)
      : matrix_(std::move(matrix)), op_(std::move(op)) {}

  Teuchos::RCP<const Tpetra::Map<>> getDomainMap() const override {
    return matrix_->getDomainMap();
  }
  Teuchos::RCP<const Tpetra::Map<>> getRangeMap() const override { return matrix_->getRangeMap(); }
  bool hasTransposeApply() const override { return true; }

  void apply(const MV& x, MV& y, Teuchos::ETransp mode, Scalar alpha, Scalar beta) const override {
    const Response response =
        respond(op_, mode != Teuchos::NO_TRANS, static_cast<int>(x.getNumVectors()));
    matrix_->apply(x, y, response == Response::Adjoint ? mode : Teuchos::NO_TRANS, alpha, beta);
    if (response == Response::Zero) y.putScalar(0);
    // Only one rank sees the fault.
    if (response == Response::NotANumber && y.getMap()->isNodeGlobalElement(0)) y.putScalar(NAN);
  }

 private:
  Teuchos::RCP<const Tpetra::Operator<Scalar>> matrix_;
  Test::Operator op_;
};

template <class Scalar>
class TpetraRig : public BelosRig<Scalar, Tpetra::MultiVector<Scalar>, Tpetra::Operator<Scalar>> {
 public:
  using MV = Tpetra::MultiVector<Scalar>;
  using OP = Tpetra::Operator<Scalar>;
  using Global = Tpetra::Map<>::global_ordinal_type;
  using Map = Teuchos::RCP<const Tpetra::Map<>>;

  void changeInPlace(const SparseRows& matrix) override {
    crs->resumeFill();
    forEachRow(matrix, [&](Global row, auto& columns, auto& values) {
      crs->replaceGlobalValues(row, columns, values);
    });
    crs->fillComplete(domain_, range_);
  }

  Teuchos::RCP<MV> scatter(const Matrix<Scalar>& columns, bool solution) override {
    auto vectors = Teuchos::rcp(new MV(solution ? domain_ : range_, columns.cols()));
    for (int j = 0; j < columns.cols(); ++j) {
      const auto values = vectors->getDataNonConst(j);
      for (int i = 0; i < values.size(); ++i) values[i] = columns(globalRow(*vectors, i), j);
    }
    return vectors;
  }

  Matrix<Scalar> gather(const MV& columns) override {
    Matrix<Scalar> mine(static_cast<int>(columns.getGlobalLength()),
                        static_cast<int>(columns.getNumVectors()));
    for (int j = 0; j < mine.cols(); ++j) {
      const auto values = columns.getData(j);
      for (int i = 0; i < values.size(); ++i) mine(globalRow(columns, i), j) = values[i];
    }
    Matrix<Scalar> all = mine;
    Teuchos::reduceAll(
        *comm, Teuchos::REDUCE_SUM, mine.rows() * mine.cols() * (isComplex<Scalar> ? 2 : 1),
        reinterpret_cast<const double*>(mine.data()), reinterpret_cast<double*>(all.data()));
    return all;
  }

  Teuchos::RCP<Tpetra::CrsMatrix<Scalar>> assemble(const SparseRows& matrix) const {
    std::size_t longest = 0;
    forEachRow(matrix, [&](Global /*row*/, auto& columns, auto& /*values*/) {
      longest = std::max(longest, columns.size());
    });
    auto made = Teuchos::rcp(new Tpetra::CrsMatrix<Scalar>(rows_, longest));
    forEachRow(matrix, [&](Global row, auto& columns, auto& values) {
      made->insertGlobalValues(row, columns, values);
    });
    made->fillComplete(domain_, range_, fillParameters);
    return made;
  }

  Teuchos::RCP<const Teuchos::Comm<int>> comm = Tpetra::getDefaultComm();
  Teuchos::RCP<Teuchos::ParameterList> fillParameters;
  /// The entries of the matrix.
  Teuchos::RCP<Tpetra::CrsMatrix<Scalar>> crs;

 protected:
  void distribute(int order, Layout layout) override {
    range_ = makeMap(order, layout == Layout::Mixed ? Layout::Contiguous : layout);
    rows_ = layout == Layout::Mixed ? makeMap(order, Layout::FirstRankEmpty) : range_;
    domain_ = layout == Layout::Mixed ? makeMap(order, Layout::Cyclic) : range_;
  }

  Teuchos::RCP<const OP> makeOperator(const Operator& op, bool isMatrix) override {
    const auto made = assemble(op.matrix);
    if (isMatrix) crs = made;
    if (!op.watcher) return made;
    return Teuchos::rcp(new OpaqueOperator<Scalar>(made, op));
  }

  std::pair<Teuchos::RCP<MV>, std::function<bool()>> amongOtherRows(
      const Teuchos::RCP<MV>& x) override {
    constexpr int margin = 3;
    constexpr double mark = 7;
    const Map map =
        Teuchos::rcp(new Tpetra::Map<>(Teuchos::OrdinalTraits<Tpetra::global_size_t>::invalid(),
                                       x->getLocalLength() + margin + margin, 0, comm));
    const auto tall = Teuchos::rcp(new MV(map, x->getNumVectors()));
    tall->putScalar(mark);
    const Teuchos::RCP<MV> rows = tall->offsetViewNonConst(x->getMap(), margin);
    rows->assign(*x);
    return {rows, [=] {
              bool intact = true;
              for (std::size_t j = 0; j < tall->getNumVectors(); ++j) {
                const auto values = tall->getData(j);
                for (int i = 0; i < margin; ++i)
                  intact = intact && values[i] == mark && values[values.size() - 1 - i] == mark;
              }
              return intact;
            }};
  }

 private:
  static int globalRow(const MV& vectors, int row) {
    return static_cast<int>(vectors.getMap()->getGlobalElement(row));
  }

  Map makeMap(int order, Layout layout) const {
    const int ranks = comm->getSize();
    const int skipped = layout == Layout::FirstRankEmpty && ranks > 1 ? 1 : 0;
    std::vector<Global> mine;
    for (int row = 0; row < order; ++row) {
      const int owner =
          layout == Layout::Cyclic ? row % ranks : skipped + row * (ranks - skipped) / order;
      if (owner == comm->getRank()) mine.push_back(row);
    }
    if (layout == Layout::Cyclic) std::reverse(mine.begin(), mine.end());
    return Teuchos::rcp(new Tpetra::Map<>(order, Teuchos::ArrayView<const Global>(mine), 0, comm));
  }

  template <class Visit>
  void forEachRow(const SparseRows& matrix, Visit visit) const {
    for (Global row = 0; row < matrix.shape.rows; ++row) {
      std::vector<Global> columns;
      std::vector<Scalar> values;
      for (std::size_t k = matrix.starts[row]; k < matrix.starts[row + 1]; ++k) {
        columns.push_back(matrix.entries[k].column);
        values.push_back(toField<Scalar>(matrix.entries[k].value));
      }
      if (rows_->isNodeGlobalElement(row) && !columns.empty()) visit(row, columns, values);
    }
  }

  Map rows_;
  Map domain_;
  Map range_;
};

}  // namespace EigBiCG::Test
