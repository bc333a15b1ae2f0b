#pragma once

#include <Tpetra_CrsMatrix.hpp>
#include <Tpetra_Details_Behavior.hpp>
#include <Tpetra_Distributor.hpp>
#include <Tpetra_Import.hpp>
#include <map>
#include <numeric>
#include <vector>

#include "eigbicg/compat/Versions.hpp"
#include "eigbicg/dense/Field.hpp"
#include "eigbicg/readers/CallersObjects.hpp"
#include "eigbicg/stages/Sources.hpp"

namespace EigBiCG {

/// Where the kernels keep each entry of an import's target: those that this rank owns in the order
/// of the source map, and after the padding the ghosts, in the order in which they arrive.
template <class Import>
std::vector<int> placesOf(const Import& import) {
  std::vector<int> place(localSize(*import.getTargetMap()));
  std::iota(place.begin(), place.end(), 0);
  const auto from = import.getPermuteFromLIDs();
  const auto to = import.getPermuteToLIDs();
  for (int k = 0; k < from.size(); ++k) place[to[k]] = from[k];
  int next = Kernels::padded(localSize(*import.getSourceMap()));
  for (const auto column : import.getRemoteLIDs()) place[column] = next++;
  return place;
}

/// The messages of an import in some memory space, sent by its own distributor.
template <class Memory, class Import>
auto exchangeIn(const Teuchos::RCP<const Import>& import) {
  return [import = owned(import)](bool reverse, std::size_t packet, const char* out, char* in) {
    const std::size_t sent = import->getNumExportIDs() * packet;
    const std::size_t ghosts = import->getNumRemoteIDs() * packet;
    const Kokkos::View<const char*, Memory> leaving(out, reverse ? ghosts : sent);
    const Kokkos::View<char*, Memory> arriving(in, reverse ? sent : ghosts);
    if (reverse) {
      import->getDistributor().doReversePostsAndWaits(leaving, packet, arriving);
    } else {
      import->getDistributor().doPostsAndWaits(leaving, packet, arriving);
    }
  };
}

/// Whether a memory space is a device's alone. Tpetra's distributor refuses unified memory, which
/// may even be a device's default, so whatever the host can reach is sent from the host.
template <class Memory>
inline constexpr bool onDeviceOnly =
    !Kokkos::SpaceAccessibility<Kokkos::HostSpace, Memory>::accessible;

/// Null on one rank.
template <class Import>
std::shared_ptr<const Stages::Halo> haloOf(const Teuchos::RCP<const Import>& import) {
  if (import.is_null() || import->getSourceMap()->getComm()->getSize() == 1) return nullptr;
  const auto sent = import->getExportLIDs();
  Stages::Halo halo{{sent.begin(), sent.end()},
                    static_cast<int>(import->getNumRemoteIDs()),
                    exchangeIn<Kokkos::HostSpace>(import)};
  using Memory = typename Import::map_type::device_type::memory_space;
  if constexpr (onDeviceOnly<Memory>) {
    if (mpiTakesDeviceMemory<Tpetra::Details::Behavior>())
      halo.exchangeOnDevice = exchangeIn<Memory>(import);
  }
  return std::make_shared<Stages::Halo>(std::move(halo));
}

/// An import as a matrix, whose adjoint is the export that adds.
template <class S, class Import>
Stages::SourcePointer<S> sourceOfImport(const Teuchos::RCP<const Import>& import) {
  return Stages::picking<S>(placesOf(*import), localSize(*import->getSourceMap()), 1,
                            haloOf(import));
}

/// Makes one source of each CrsMatrix, so that stages which share a matrix share its copy too. It
/// must not outlive the matrices, but the sources may.
template <class CrsMatrix>
class CrsSources {
 public:
  using S = FieldOf<typename CrsMatrix::scalar_type>;

  /// The matrix must be fill complete, with its rows distributed as its range is.
  Stages::SourcePointer<S> of(const Teuchos::RCP<const CrsMatrix>& matrix);

 private:
  std::map<const CrsMatrix*, Stages::SourcePointer<S>> known_;
};

template <class CrsMatrix>
auto CrsSources<CrsMatrix>::of(const Teuchos::RCP<const CrsMatrix>& matrix)
    -> Stages::SourcePointer<S> {
  Stages::SourcePointer<S>& known = known_[matrix.get()];
  if (known) return known;
  const auto import = matrix->getCrsGraph()->getImporter();
  const auto local = matrix->getLocalMatrixDevice();
  const Stages::Source<S> shape{localSize(*matrix->getRowMap()), localSize(*matrix->getDomainMap()),
                                static_cast<std::size_t>(local.nnz()), haloOf(import), nullptr};
  Stages::requireIndexable(shape);
  Kernels::HostMatrix<S> entries{0, copyToHost<int>(local.graph.row_map),
                                 copyToHost<int>(local.graph.entries), copyToHost<S>(local.values)};
  // A rank without rows may have no starts at all.
  entries.starts.resize(shape.rows + 1);
  if (!import.is_null()) {
    const std::vector<int> places = placesOf(*import);
    for (int k = 0; k < entries.starts.back(); ++k) entries.columns[k] = places[entries.columns[k]];
  }
  return known = Stages::sourceOf(std::move(entries), shape.ownedColumns, shape.halo);
}

}  // namespace EigBiCG
