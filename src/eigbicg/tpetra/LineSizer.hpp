#pragma once

#include <limits>

#include "eigbicg/kokkos/LineSizes.hpp"
#include "eigbicg/tpetra/MatrixEntries.hpp"
#include "eigbicg/tpetra/Redistributor.hpp"

namespace EigBiCG {

/// Finds the sizes of the rows or columns of a backend's matrix. A CrsMatrix is read where it lies.
template <class Owner>
class LineSizer {
 public:
  using MV = typename Owner::MV;

  LineSizer(Owner& owner, Redistributor<MV>& redistributor)
      : owner_(owner), redistributor_(redistributor) {}

  /// As Backend::lineSizes.
  std::optional<LineSizes> find(Lines lines, const Block& others) {
    const Block sizes = owner_.create(1);
    owner_.zero(sizes);
    const Teuchos::RCP<const MV> divisors =
        others.empty() ? Teuchos::null : Owner::constView(others);
    const auto* crs = dynamic_cast<const Crs*>(&unwrapped(*owner_.operatorOf(Part::Matrix)));
    if (crs != nullptr && crs->isFillComplete()) {
      ofCrsMatrix(*crs, lines, divisors.get(), *Owner::view(sizes), redistributor_);
    } else if (const auto source = entriesOfMatrix(owner_); !source) {
      return std::nullopt;
    } else if (lines == Lines::Rows && others.empty()) {
      ofRows(*source->held, *Owner::view(sizes));
    } else {
      const auto matrix = renumbered(owner_, *source);
      const auto map = matrix->getRowMap();
      Redistributor<MV> none(map);
      ofCrsMatrix(*matrix, lines, others.empty() ? nullptr : divisors->offsetView(map, 0).get(),
                  *Owner::view(sizes)->offsetViewNonConst(map, 0), none);
    }
    return withRange(sizes);
  }

  static void rescale(Rescale how, const Block& sizes, const Block& x, const Block& y) {
    const auto factors = Owner::readView(sizes);
    const auto from = Owner::readView(x);
    const auto to = Owner::writeView(y);
    for (int j = 0; j < x.cols(); ++j) {
      Kokkos::parallel_for(
          "EigBiCG::rescale", Range(0, from.extent(0)),
          Kernels::RescaleRows<Real, parts>{how == Rescale::Divide, Owner::realsOf(factors, 0),
                                            Owner::realsOf(from, j), Owner::realsOf(to, j)});
    }
  }

 private:
  using S = typename Owner::S;
  using Real = typename MV::mag_type;
  using Crs = typename Owner::CrsMatrix;
  using Range = Kokkos::RangePolicy<typename Owner::Space>;
  static constexpr int parts = isComplex<S> ? 2 : 1;

  /// The row or the column map of a matrix, and the way from there to the solver's own.
  class Side {
   public:
    Side(const Crs& matrix, Lines lines, Redistributor<MV>& redistributor)
        : redistributor_(redistributor),
          local_(lines == Lines::Rows ? matrix.getRowMap() : matrix.getColMap()),
          owned_(lines == Lines::Rows ? matrix.getRangeMap() : matrix.getDomainMap()) {
      if (lines == Lines::Rows) exporter_ = matrix.getCrsGraph()->getExporter();
      if (lines == Lines::Columns) importer_ = matrix.getCrsGraph()->getImporter();
    }

    /// Whether the solver's vectors have just these lines.
    bool atHome() {
      return exporter_.is_null() && importer_.is_null() && !redistributor_.foreign(owned_);
    }
    MV fetch(const MV& home) {
      MV owned(owned_, 1);
      redistributor_.sendAway(home, owned);
      if (exporter_.is_null() && importer_.is_null()) return owned;
      MV local(local_, 1);
      exporter_.is_null() ? local.doImport(owned, *importer_, Tpetra::INSERT)
                          : local.doImport(owned, *exporter_, Tpetra::INSERT);
      return local;
    }
    /// Calls fill() on zeros for these lines, and gives `home` the largest of all ranks' results.
    template <class Fill>
    void gather(MV& home, const Fill& fill) {
      if (atHome()) return fill(home);
      MV local(local_, 1);
      fill(local);
      if (exporter_.is_null() && importer_.is_null()) return redistributor_.bringHome(local, home);
      MV owned(owned_, 1);
      exporter_.is_null() ? owned.doExport(local, *importer_, Tpetra::ABSMAX)
                          : owned.doExport(local, *exporter_, Tpetra::ABSMAX);
      redistributor_.bringHome(owned, home);
    }

   private:
    Redistributor<MV>& redistributor_;
    Teuchos::RCP<const typename Crs::map_type> local_;
    Teuchos::RCP<const typename Crs::map_type> owned_;
    Teuchos::RCP<const typename Crs::export_type> exporter_;
    Teuchos::RCP<const typename Crs::import_type> importer_;
  };

  static void ofCrsMatrix(const Crs& matrix, Lines lines, const MV* others, MV& sizes,
                          Redistributor<MV>& redistributor) {
    const bool byColumn = lines == Lines::Columns;
    const MV divisors =
        others ? Side(matrix, byColumn ? Lines::Rows : Lines::Columns, redistributor).fetch(*others)
               : MV();
    Side(matrix, lines, redistributor).gather(sizes, [&](MV& local) {
      const auto entries = matrix.getLocalMatrixDevice();
      using Offset =
          std::remove_cv_t<std::remove_pointer_t<decltype(entries.graph.row_map.data())>>;
      const Kernels::LargestEntries<Real, parts, Offset, typename Crs::local_ordinal_type> kernel{
          entries.graph.row_map.data(),
          entries.graph.entries.data(),
          reinterpret_cast<const Real*>(entries.values.data()),
          byColumn,
          others ? Owner::realsOf(divisors.getLocalViewDevice(Tpetra::Access::ReadOnly), 0)
                 : nullptr,
          Owner::realsOf(local.getLocalViewDevice(Tpetra::Access::ReadWrite), 0)};
      Kokkos::parallel_for("EigBiCG::lineSizes", Range(0, localSize(*matrix.getRowMap())), kernel);
      typename Owner::Space().fence();
    });
  }

  /// Every call needs the rows, so those of other classes are spared the assembly.
  static void ofRows(const Kernels::HostMatrix<S>& matrix, MV& sizes) {
    std::vector<S> found(matrix.rows());
    const Kernels::LargestEntries<double, parts, int, int> kernel{
        matrix.starts.data(),
        matrix.columns.data(),
        reinterpret_cast<const double*>(matrix.values.data()),
        false,
        nullptr,
        reinterpret_cast<double*>(found.data())};
    const auto values = sizes.getDataNonConst(0);
    for (int row = 0; row < matrix.rows(); ++row) {
      kernel(row);
      values[row] = static_cast<typename MV::scalar_type>(found[row]);
    }
  }

  std::optional<LineSizes> withRange(const Block& sizes) {
    const auto view = Owner::writeView(sizes);
    const Range rows(0, view.extent(0));
    const auto findRange = [&] {
      Kokkos::MinMaxScalar<Real> range;
      Kokkos::parallel_reduce("EigBiCG::sizeRange", rows,
                              Kernels::SizeRange<Real, parts>{Owner::realsOf(view, 0)},
                              Kokkos::MinMax<Real>(range));
      std::array<double, 2> ends = {-range.min_val, range.max_val};
      Owner::Library::communicatorOf(owner_.prototype()).takeLargest(ends.data(), 2);
      return LineSizes{sizes, -ends[0], ends[1]};
    };
    constexpr Real tiny = std::numeric_limits<Real>::min();
    const LineSizes found = findRange();
    if (!(found.largest >= tiny) || !isFinite(found.largest)) return std::nullopt;
    if (found.smallest >= tiny) return found;
    Kokkos::parallel_for("EigBiCG::fillEmptyLines", rows,
                         Kernels::FillEmptyLines<Real, parts>{Owner::realsOf(view, 0), tiny,
                                                              static_cast<Real>(found.largest)});
    return findRange();
  }

  Owner& owner_;
  Redistributor<MV>& redistributor_;
};

}  // namespace EigBiCG
