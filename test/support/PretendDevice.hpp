#pragma once

#include <sys/mman.h>
#include <unistd.h>

#include <Kokkos_Core.hpp>
#include <csignal>
#include <cstdint>
#include <map>
#include <string_view>

namespace EigBiCG::Test {

namespace Tools = Kokkos::Tools::Experimental;

/// On a CPU a mirror is the view itself, so no copy shows that the host has read it. While this
/// watches, large views can be touched only inside kernels and copies, as on a device. One may live
/// at a time, and it sees the views that are made in its life.
class PretendDevice {
 public:
  explicit PretendDevice(std::uint64_t leastBytes) {
    leastBytes_ = leastBytes;
    Tools::set_allocate_data_callback([](auto, auto, const void* data, std::uint64_t bytes) {
      if (bytes >= leastBytes_) views_[data] = bytes;
    });
    Tools::set_deallocate_data_callback([](auto, auto, const void* data, auto) {
      const auto view = views_.find(data);
      if (view != views_.end()) allow(*view, true), views_.erase(view);
    });
  }
  PretendDevice(const PretendDevice&) = delete;
  PretendDevice& operator=(const PretendDevice&) = delete;
  ~PretendDevice() {
    Tools::set_allocate_data_callback(nullptr);
    Tools::set_deallocate_data_callback(nullptr);
    views_.clear();
  }

  /// How often some work touches such a view from the host, copies more than `mostCopied` bytes, or
  /// takes a vector out of its lanes.
  template <class Work>
  int departuresIn(std::uint64_t mostCopied, const Work& work) {
    mostCopied_ = mostCopied;
    departures_ = depth_ = 0;
    struct sigaction counting {};
    counting.sa_handler = [](int /*signal*/) {
      // A second fault with all the views open is a real one.
      if (open_) std::signal(SIGSEGV, SIG_DFL);
      departures_ = departures_ + 1;
      allowAll(true);
    };
    struct sigaction before {};
    sigaction(SIGSEGV, &counting, &before);
    setCallbacks(true);
    allowAll(false);
    work();
    allowAll(true);
    setCallbacks(false);
    sigaction(SIGSEGV, &before, nullptr);
    return departures_;
  }

 private:
  static void setCallbacks(bool on) {
    const auto enter = [](const char* name, std::uint32_t, std::uint64_t*) {
      departures_ = departures_ + (std::string_view(name) == "EigBiCG::deinterleave" ? 1 : 0);
      ++depth_, allowAll(true);
    };
    const auto copy = [](Kokkos::Tools::SpaceHandle, const char*, const void*,
                         Kokkos::Tools::SpaceHandle, const char*, const void*,
                         std::uint64_t bytes) {
      departures_ = departures_ + (bytes > mostCopied_ ? 1 : 0);
      ++depth_, allowAll(true);
    };
    const auto leave = [](std::uint64_t) { allowAll(--depth_ > 0); };
    Tools::set_begin_parallel_for_callback(on ? +enter : nullptr);
    Tools::set_begin_parallel_reduce_callback(on ? +enter : nullptr);
    Tools::set_begin_deep_copy_callback(on ? +copy : nullptr);
    Tools::set_end_parallel_for_callback(on ? +leave : nullptr);
    Tools::set_end_parallel_reduce_callback(on ? +leave : nullptr);
    Tools::set_end_deep_copy_callback(on ? +[] { allowAll(--depth_ > 0); } : nullptr);
  }

  /// Only the pages that a view has to itself.
  static void allow(const std::pair<const void* const, std::uint64_t>& view, bool open) {
    const auto page = static_cast<std::uintptr_t>(sysconf(_SC_PAGESIZE));
    const std::uintptr_t skipped = page - reinterpret_cast<std::uintptr_t>(view.first) % page;
    if (view.second < skipped + page) return;
    mprotect(const_cast<char*>(static_cast<const char*>(view.first)) + skipped,
             (view.second - skipped) / page * page, open ? PROT_READ | PROT_WRITE : PROT_NONE);
  }
  static void allowAll(bool open) {
    open_ = open;
    for (const auto& view : views_) allow(view, open);
  }

  static inline std::map<const void*, std::uint64_t> views_;
  static inline std::uint64_t leastBytes_ = 0;
  static inline std::uint64_t mostCopied_ = 0;
  static inline int depth_ = 0;
  static inline volatile std::sig_atomic_t open_ = 1;
  static inline volatile std::sig_atomic_t departures_ = 0;
};

}  // namespace EigBiCG::Test
