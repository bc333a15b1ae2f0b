#include "eigbicg/ifpack2/ComplexIlu.hpp"

#include "eigbicg/Config.hpp"

#ifdef EIGBICG_HAVE_COMPLEX

#include <Ifpack2_RILUK.hpp>

#include "eigbicg/ifpack2/Ifpack2.hpp"
#include "eigbicg/ifpack2/Jacobi.hpp"
#include "eigbicg/readers/Reading.hpp"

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
  const auto local = matrix.getLocalMatrixDevice();
  const auto starts = copyToHost<std::size_t>(local.graph.row_map);
  std::size_t longest = 0;
  for (int row = 0; row < pivots.size(); ++row)
    longest = std::max(longest, starts[row + 1] - starts[row]);
  const auto real = Teuchos::rcp(new Tpetra::CrsMatrix<double>(map, map, 2 * longest));
  const auto indices = copyToHost<int>(local.graph.entries);
  const auto values = copyToHost<Complex>(local.values);
  for (int row = 0; row < pivots.size(); ++row) {
    std::vector<Map::local_ordinal_type> columns;
    std::vector<double> upper;
    std::vector<double> lower;
    for (auto k = starts[row]; k < starts[row + 1]; ++k) {
      const int column = rows.getLocalElement(matrix.getColMap()->getGlobalElement(indices[k]));
      if (column < 0) continue;
      const Complex value = values[k] / pivots[row];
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

/// Calls visit(column, value) for the entries in a row of a real factor.
template <class Visit>
void forEachEntry(const Tpetra::CrsMatrix<double>& factor, int row, const Visit& visit) {
  Tpetra::CrsMatrix<double>::local_inds_host_view_type columns;
  Tpetra::CrsMatrix<double>::values_host_view_type values;
  factor.getLocalRowView(row, columns, values);
  for (std::size_t k = 0; k < columns.size(); ++k) visit(columns(k), values(k));
}

/// The real factors are the complex ones, times the factors of each pivot's own block. That leaves
/// the second column of L's blocks as it is, and the second row of U's.
Stages::Smoother<Complex> complexFactors(const Ifpack2::RILUK<Tpetra::RowMatrix<double>>& ilu,
                                         const Stages::Scales<Complex>& scaling) {
  const int rows = static_cast<int>(scaling->size());
  const auto realInverses = ilu.getD().getData();
  auto inverses = std::make_shared<std::vector<Complex>>(rows);
  Kernels::HostMatrix<Complex> lower;
  Kernels::HostMatrix<Complex> upper;
  for (int row = 0; row < rows; ++row) {
    std::map<int, Complex> entries;
    double imaginaryPivot = 0;
    forEachEntry(ilu.getL(), 2 * row, [&](int column, double value) {
      if (column % 2 == 1) entries[column / 2].imag(-value);
    });
    forEachEntry(ilu.getL(), 2 * row + 1, [&](int column, double value) {
      if (column == 2 * row) imaginaryPivot = value;
      if (column % 2 == 1) entries[column / 2].real(value);
    });
    forEachEntry(ilu.getU(), 2 * row + 1, [&](int column, double value) {
      entries[column / 2] += column % 2 == 1 ? Complex(value) : Complex(0, value);
    });
    (*inverses)[row] = realInverses[2 * row] / Complex(1, imaginaryPivot);
    for (const auto& [column, value] : entries) (column < row ? lower : upper).add(column, value);
    lower.endRow();
    upper.endRow();
  }
  return Stages::chained(Stages::triangularSolve<Complex>(Stages::sourceOf(std::move(lower), rows),
                                                          Stages::lower, nullptr, scaling),
                         Stages::triangularSolve<Complex>(Stages::sourceOf(std::move(upper), rows),
                                                          Stages::upper, nullptr, inverses));
}

class ComplexIlu : public Tpetra::Operator<Complex>, public Readable<Complex> {
 public:
  explicit ComplexIlu(const Tpetra::CrsMatrix<Complex>& matrix)
      : scaling_(matrix), factors_(makeIfpack2("RILUK", {}, realForm(matrix))) {}

  Teuchos::RCP<const Map> getDomainMap() const override { return scaling_.getDomainMap(); }
  Teuchos::RCP<const Map> getRangeMap() const override { return scaling_.getRangeMap(); }
  bool hasTransposeApply() const override { return true; }

  Reading<Complex> reading() const override {
    const auto scaling = scaling_.inverse().getData();
    return {
        "complex ILU(0)",
        complexFactors(dynamic_cast<const Ifpack2::RILUK<Tpetra::RowMatrix<double>>&>(*factors_),
                       std::make_shared<std::vector<Complex>>(scaling.begin(), scaling.end()))};
  }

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
