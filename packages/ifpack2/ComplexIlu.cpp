#include "eigbicg/ifpack2/ComplexIlu.hpp"

#include "eigbicg/Config.hpp"

#ifdef EIGBICG_HAVE_COMPLEX

#include "eigbicg/ifpack2/Ifpack2.hpp"
#include "eigbicg/ifpack2/Jacobi.hpp"

namespace EigBiCG {
namespace {

using Map = Tpetra::Map<>;
using Vectors = Tpetra::MultiVector<Complex>;

/// The real form of the local block of D^-1 A. With ones on the diagonal, a pivot is unlikely to
/// have the zero real part that the real factorization could not divide by.
Teuchos::RCP<const Tpetra::CrsMatrix<double>> realForm(const Tpetra::CrsMatrix<Complex>& matrix) {
  const Map& rows = *matrix.getRowMap();
  Tpetra::Vector<Complex> diagonal(matrix.getRowMap());
  matrix.getLocalDiagCopy(diagonal);
  const auto pivots = diagonal.getData();
  const auto map = Teuchos::rcp(
      new Map(2 * rows.getGlobalNumElements(), 2 * diagonal.getLocalLength(), 0, rows.getComm()));
  const auto real =
      Teuchos::rcp(new Tpetra::CrsMatrix<double>(map, map, 2 * matrix.getGlobalMaxNumRowEntries()));
  const auto local = matrix.getLocalMatrixHost();
  for (int row = 0; row < pivots.size(); ++row) {
    std::vector<Map::local_ordinal_type> columns;
    std::vector<double> upper;
    std::vector<double> lower;
    for (auto k = local.graph.row_map(row); k < local.graph.row_map(row + 1); ++k) {
      const int column =
          rows.getLocalElement(matrix.getColMap()->getGlobalElement(local.graph.entries(k)));
      if (column < 0) continue;
      const Complex value = Complex(local.values(k)) / pivots[row];
      columns.insert(columns.end(), {2 * column, 2 * column + 1});
      upper.insert(upper.end(), {value.real(), -value.imag()});
      lower.insert(lower.end(), {value.imag(), value.real()});
    }
    real->insertLocalValues(2 * row, columns, upper);
    real->insertLocalValues(2 * row + 1, columns, lower);
  }
  real->fillComplete();
  return real;
}

class ComplexIlu : public Tpetra::Operator<Complex> {
 public:
  explicit ComplexIlu(const Tpetra::CrsMatrix<Complex>& matrix)
      : scaling_(matrix), factors_(makeIfpack2("RILUK", {}, realForm(matrix))) {}

  Teuchos::RCP<const Map> getDomainMap() const override { return scaling_.getDomainMap(); }
  Teuchos::RCP<const Map> getRangeMap() const override { return scaling_.getRangeMap(); }
  bool hasTransposeApply() const override { return true; }

  void apply(const Vectors& x, Vectors& y, Teuchos::ETransp mode, Complex alpha,
             Complex beta) const override {
    if (mode == Teuchos::TRANS)
      throw std::invalid_argument("complex ILU has an adjoint, but no plain transpose");
    Vectors work(x, Teuchos::Copy);
    if (mode == Teuchos::NO_TRANS) {
      scaling_.apply(x, work);
      solveInPlace(work, Teuchos::NO_TRANS);
      y.update(alpha, work, beta);
    } else {
      solveInPlace(work, Teuchos::TRANS);
      scaling_.apply(work, y, mode, alpha, beta);
    }
  }

 private:
  void solveInPlace(Vectors& x, Teuchos::ETransp mode) const {
    Tpetra::MultiVector<double> input(factors_->getDomainMap(), x.getNumVectors(), false);
    Tpetra::MultiVector<double> output(factors_->getRangeMap(), x.getNumVectors(), false);
    for (std::size_t j = 0; j < x.getNumVectors(); ++j) {
      std::copy_n(reinterpret_cast<const double*>(x.getData(j).get()), input.getLocalLength(),
                  input.getDataNonConst(j).get());
    }
    factors_->apply(input, output, mode);
    for (std::size_t j = 0; j < x.getNumVectors(); ++j) {
      std::copy_n(output.getData(j).get(), output.getLocalLength(),
                  reinterpret_cast<double*>(x.getDataNonConst(j).get()));
    }
  }

  Jacobi<Complex> scaling_;
  Teuchos::RCP<const Tpetra::Operator<double>> factors_;
};

}  // namespace

Teuchos::RCP<Tpetra::Operator<Complex>> makeComplexIlu(const Tpetra::CrsMatrix<Complex>& matrix) {
  return Teuchos::rcp(new ComplexIlu(matrix));
}

}  // namespace EigBiCG

#endif
