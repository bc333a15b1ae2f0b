// Care with Tpetra objects that the caller has made.
#pragma once

#include <Tpetra_Vector.hpp>
#include <algorithm>
#include <functional>
#include <utility>
#include <vector>

#include "eigbicg/kokkos/HugePages.hpp"

namespace EigBiCG {

/// A pointer that may be kept. A map or an import that was only lent is copied, which shares its
/// arrays.
template <class Shallow>
Teuchos::RCP<const Shallow> owned(const Teuchos::RCP<const Shallow>& object) {
  if (object.is_null()) return object;
  return object.has_ownership() ? object.create_strong() : Teuchos::rcp(new const Shallow(*object));
}

/// The entries of a device view, on the host. Tpetra refuses its own host view of anything for as
/// long as somebody holds a device view of it.
template <class Entry, class View>
std::vector<Entry> copyToHost(const View& view) {
  const auto host = Kokkos::create_mirror_view_and_copy(Kokkos::HostSpace(), view);
  std::vector<Entry> entries;
  entries.reserve(host.extent(0));
  Kernels::preferHugePages(entries.data(), host.extent(0) * sizeof(Entry));
  entries.assign(host.data(), host.data() + host.extent(0));
  return entries;
}

/// Whether on this rank a column of x shares memory with another of x, or with one of b.
template <class MV>
bool overlapping(const MV& x, const MV& b) {
  struct Column {
    const typename MV::impl_scalar_type *begin, *end;
    bool written;
  };
  std::vector<Column> columns;
  for (const MV* vectors : {&x, &b}) {
    for (std::size_t j = 0; j < vectors->getNumVectors() && vectors->getLocalLength() > 0; ++j) {
      const auto* begin =
          vectors->getVector(j)->getLocalViewDevice(Tpetra::Access::ReadOnly).data();
      columns.push_back({begin, begin + vectors->getLocalLength(), vectors == &x});
    }
  }
  const std::less<> before;
  std::sort(columns.begin(), columns.end(),
            [&](const Column& p, const Column& q) { return before(p.begin, q.begin); });
  for (auto p = columns.begin(); p != columns.end(); ++p) {
    for (auto q = p + 1; q != columns.end() && before(q->begin, p->end); ++q) {
      if (p->written || q->written) return true;
    }
  }
  return false;
}

}  // namespace EigBiCG
