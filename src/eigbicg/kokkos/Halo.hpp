// Moves the rows of a halo between a lane vector and a message buffer.
#pragma once

#include <map>
#include <vector>

#include "eigbicg/kokkos/LaneLayout.hpp"
#include "eigbicg/kokkos/ToDevice.hpp"

namespace EigBiCG::Kernels {

enum class RowMove { ToBuffer, FromBuffer, AddFromBuffer };

/// A set of rows and their places in a message buffer. Row rows(i) has the places
/// places(starts(i)) to places(starts(i + 1) - 1): one for each rank that it is shared with.
template <class Device>
struct RowList {
  Kokkos::View<int*, Device> rows, starts, places;
};

/// The list in which place i of the buffer belongs to row rowOfPlace[i].
template <class Device>
RowList<Device> makeRowList(const std::vector<int>& rowOfPlace) {
  std::map<int, std::vector<int>> placesOfRow;
  for (std::size_t i = 0; i < rowOfPlace.size(); ++i) {
    placesOfRow[rowOfPlace[i]].push_back(static_cast<int>(i));
  }
  std::vector<int> rows;
  std::vector<int> starts = {0};
  std::vector<int> places;
  for (const auto& [row, ownPlaces] : placesOfRow) {
    rows.push_back(row);
    places.insert(places.end(), ownPlaces.begin(), ownPlaces.end());
    starts.push_back(static_cast<int>(places.size()));
  }
  return {toDevice<Device>(rows), toDevice<Device>(starts), toDevice<Device>(places)};
}

template <class Layout>
struct MoveRows {
  RowMove move;
  int width;
  RowList<typename Layout::Device> list;
  typename Layout::Real* lanes;
  typename Layout::Real* buffer;

  KOKKOS_INLINE_FUNCTION void operator()(Index item) const {
    const Index i = Layout::deviceForm ? item / width : item;
    const int firstLane = Layout::deviceForm ? static_cast<int>(item % width) : 0;
    const int endLane = Layout::deviceForm ? firstLane + 1 : width;
    for (int k = list.starts(i); k < list.starts(i + 1); ++k) {
      auto* packet = buffer + Index(list.places(k)) * width * Layout::parts;
      auto* row = lanes + Layout::offset(list.rows(i), width);
      for (int part = 0; part < Layout::parts; ++part, packet += width, row += packSize) {
        for (int lane = firstLane; lane < endLane; ++lane) {
          if (move == RowMove::ToBuffer) {
            packet[lane] = row[lane];
          } else {
            row[lane] = move == RowMove::FromBuffer ? packet[lane] : row[lane] + packet[lane];
          }
        }
      }
    }
  }
};

template <class Layout>
void moveRows(RowMove move, const Layout& layout, const RowList<typename Layout::Device>& list,
              const typename Layout::Vector& lanes, const typename Layout::Vector& buffer) {
  const Index items = Index(list.rows.extent(0)) * (Layout::deviceForm ? layout.width : 1);
  Kokkos::parallel_for("EigBiCG::moveRows", typename Layout::Range(0, items),
                       MoveRows<Layout>{move, layout.width, list, lanes.data(), buffer.data()});
}

}  // namespace EigBiCG::Kernels
