// The readers are templates on a real CrsMatrix, which stands for Tpetra's ordinals and node.
#pragma once

#include <optional>

#include "eigbicg/readers/Reading.hpp"
#include "eigbicg/readers/RowSources.hpp"

namespace EigBiCG {

/// Another class of Trilinos with the types of a matrix.
template <template <class...> class Class, class Crs>
using Like = Class<double, typename Crs::local_ordinal_type, typename Crs::global_ordinal_type,
                   typename Crs::node_type>;
template <template <class...> class Class, class Crs>
using IndexedLike = Class<typename Crs::local_ordinal_type, typename Crs::global_ordinal_type,
                          typename Crs::node_type>;
template <class Crs>
using RowsLike = Like<Tpetra::RowMatrix, Crs>;

// Both give nothing for an object of another package, and throw Unreadable for one of their own
// that they do not know.
template <class Crs>
struct Ifpack2Reader {
  static std::optional<Reading<double>> read(const Teuchos::Describable& op,
                                             CrsSources<Crs>& sources);
  static Teuchos::RCP<const RowsLike<Crs>> matrixOf(const Teuchos::Describable& op);
  static Quirks quirksOf(const Teuchos::Describable& op);
};

template <class Crs>
struct MueLuReader {
  static std::optional<Reading<double>> read(const Teuchos::Describable& op,
                                             CrsSources<Crs>& sources);
  static Teuchos::RCP<const RowsLike<Crs>> matrixOf(const Teuchos::Describable& op);
  static bool knows(const Teuchos::Describable& op);
};

template <class Vector>
Stages::Scales<double> scalesOf(const Vector& vector, double factor = 1) {
  const auto values = copyToHost<double>(vector.getLocalViewDevice(Tpetra::Access::ReadOnly));
  return Stages::makeScales<double>(static_cast<int>(values.size()),
                                    [&](int row) { return factor * values[row]; });
}

/// Throws Unreadable unless it is finished, and has the rows of its range.
template <class Crs>
Stages::SourcePointer<double> sourceOfMatrix(const Teuchos::RCP<const RowsLike<Crs>>& matrix,
                                             CrsSources<Crs>& sources) {
  if (matrix.is_null() || !matrix->isFillComplete()) throw Unreadable("its matrix is not finished");
  const auto crs = Teuchos::rcp_dynamic_cast<const Crs>(matrix);
  if (crs.is_null()) return sourceOfRows(*matrix);
  if (!crs->getCrsGraph()->getExporter().is_null())
    throw Unreadable("its matrix does not have the rows of its range");
  return sources.of(crs);
}

}  // namespace EigBiCG
