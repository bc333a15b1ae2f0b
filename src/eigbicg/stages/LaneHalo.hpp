#pragma once

#include "eigbicg/kokkos/Halo.hpp"
#include "eigbicg/stages/Renumbering.hpp"

namespace EigBiCG::Stages {

/// Exchanges the halo of lane vectors.
template <class Layout>
class LaneHalo {
 public:
  using Vector = typename Layout::Vector;

  template <class S>
  LaneHalo(const Source<S>& source, const Renumbering& renumbering)
      : halo_(source.halo),
        sent_(sentRows(renumbering, source.ownedColumns)),
        ghosts_(ghostRows(source.ownedColumns)) {}

  /// Owners send their rows to the ghosts. In reverse, the ghosts are added to the owners.
  void exchange(bool reverse, int width, const Vector& x) const {
    using Kernels::RowMove;
    const Layout layout{0, width};
    const std::size_t packet = static_cast<std::size_t>(width) * Layout::parts;
    const Side& out = reverse ? ghosts_ : sent_;
    const Side& in = reverse ? sent_ : ghosts_;
    const auto used = [&](const Side& side, const auto& view) {
      return Kokkos::subview(view, std::make_pair(std::size_t(0), side.count * packet));
    };
    Kernels::moveRows(RowMove::ToBuffer, layout, out.rows, x, out.device);
    const bool direct = !onHost && halo_->exchangeOnDevice;
    if (!onHost && !direct) Kokkos::deep_copy(used(out, out.host), used(out, out.device));
    typename Layout::Space().fence();
    (direct ? halo_->exchangeOnDevice : halo_->exchange)(
        reverse, packet * sizeof(typename Layout::Real),
        reinterpret_cast<const char*>(direct ? out.device.data() : out.host.data()),
        reinterpret_cast<char*>(direct ? in.device.data() : in.host.data()));
    if (!onHost && !direct) Kokkos::deep_copy(used(in, in.device), used(in, in.host));
    Kernels::moveRows(reverse ? RowMove::AddFromBuffer : RowMove::FromBuffer, layout, in.rows, x,
                      in.device);
  }

 private:
  static constexpr bool onHost = std::is_same_v<typename Vector::memory_space, Kokkos::HostSpace>;

  /// On a CPU the two buffers are the same memory.
  struct Side {
    explicit Side(const std::vector<int>& places)
        : count(places.size()),
          rows(Kernels::makeRowList<typename Layout::Device>(places)),
          device("EigBiCG::halo", count * Layout::packStride),
          host(Kokkos::create_mirror_view(Kokkos::HostSpace(), device)) {}

    std::size_t count;
    Kernels::RowList<typename Layout::Device> rows;
    Vector device;
    Kokkos::View<typename Layout::Real*, typename Vector::array_layout, Kokkos::HostSpace> host;
  };

  std::vector<int> sentRows(const Renumbering& renumbering, int owned) const {
    std::vector<int> rows = halo_->sentRows;
    for (int& row : rows) row = renumbering.placeOf(row, owned);
    return rows;
  }
  std::vector<int> ghostRows(int owned) const {
    std::vector<int> rows(halo_->ghosts);
    std::iota(rows.begin(), rows.end(), Kernels::padded(owned));
    return rows;
  }

  std::shared_ptr<const Halo> halo_;
  Side sent_;
  Side ghosts_;
};

}  // namespace EigBiCG::Stages
