#pragma once

#include <atomic>
#include <functional>
#include <thread>
#include <vector>

#include "eigbicg/kokkos/SweepDraft.hpp"

namespace EigBiCG::Kernels {

/// Threads that all run at the same time, so that one may wait for another.
struct Crew {
  using Work = std::function<void(int thread)>;
  /// The largest team of Kokkos on a CPU.
  static constexpr int largest = 64;

  int size = 1;
  void (*run)(int threads, const Work& work) = nullptr;

  template <class Space>
  static Crew of() {
    if constexpr (!Kokkos::SpaceAccessibility<Space, Kokkos::HostSpace>::accessible) {
      return {};
    } else {
      using Team = Kokkos::TeamPolicy<Space>;
      return {std::min(Space().concurrency(), largest), [](int threads, const Work& work) {
                Kokkos::parallel_for(
                    "EigBiCG::sweep", Team(1, threads),
                    [&](const typename Team::member_type& member) { work(member.team_rank()); });
                Space().fence();
              }};
    }
  }
};

/// Shares a sweep among the threads of one parallel region. Each takes its *runs* of adjacent rows
/// in the sweep's order, and waits only for the rows that they need. So the result is that of one
/// thread.
class SweepSchedule {
 public:
  /// For one thread.
  SweepSchedule() = default;

  SweepSchedule(const SweepPattern& pattern, const Crew& crew)
      : crew_(crew), rows_(pattern.rows()), forward_(pattern.order == RowOrder::Forward) {
    if (crew.size == 1 || pattern.order == RowOrder::Any) return;
    SweepDraft draft = SweepDraft::inLayers(pattern, crew.size);
    if (draft.gain(packSize) < ampleShare * crew.size) {
      SweepDraft other = SweepDraft::bySlices(pattern, crew.size);
      if (other.gain(packSize) > draft.gain(packSize)) draft = std::move(other);
    }
    while (leastWidth_ > 1 && draft.gain(leastWidth_ / 2) >= leastGain) leastWidth_ /= 2;
    if (shares(packSize)) adopt(pattern, draft);
  }

  /// Whether threads share a sweep of so many lanes.
  bool shares(int width) const { return width >= leastWidth_; }

  /// Whether the slice from this row may be stored by these diagonals. It must lie in one run. The
  /// zeros that fill gaps in the diagonals must not multiply what another thread is writing.
  bool admits(int first, const std::vector<int>& diagonals, bool gaps) const {
    if (owners_.empty()) return true;
    const auto own = [&](int column) {
      return std::all_of(owners_.begin() + std::min(column, rows_),
                         owners_.begin() + std::min(column + packSize, rows_),
                         [&](int owner) { return owner == owners_[first]; });
    };
    return !cutSlices_[first / packSize] &&
           (!gaps || std::all_of(diagonals.begin(), diagonals.end(), own));
  }

  /// Whether it also holds for a pattern that has gained entries for the row just before.
  bool fits(const SweepPattern& pattern) const {
    return std::none_of(unlinked_.begin(), unlinked_.end(),
                        [&](int position) { return pattern.reach(position).first == 1; });
  }

  /// Calls onRows(first, end) for all the runs.
  template <class OnRows>
  void run(const OnRows& onRows) const {
    std::vector<Progress> progress(crew_.size);
    crew_.run(crew_.size, [&](int thread) {
      for (const Run& run : runs_[thread]) {
        for (int i = run.firstWait; i < run.endWait; ++i)
          progress[waits_[i].thread].await(waits_[i].position);
        forward_ ? onRows(run.from, run.to) : onRows(rows_ - run.to, rows_ - run.from);
        progress[thread].position.store(run.to, std::memory_order_release);
      }
    });
  }

 private:
  /// A forecast of less is no gain for certain. With this share of the ideal, none is sought.
  static constexpr double leastGain = 1.2;
  static constexpr double ampleShare = 0.85;

  struct Wait {
    int thread, position;
  };
  struct Run {
    int from, to, firstWait, endWait;
  };

  /// The end of a thread's last run. Processors fetch cache lines in pairs.
  struct alignas(128) Progress {
    std::atomic<int> position = 0;

    void await(int needed) const {
      // After so many looks, the other thread probably lacks a core.
      constexpr int patience = 4000;
      for (int looks = 0; position.load(std::memory_order_acquire) < needed;) {
        if (looks < patience) {
          ++looks;
        } else {
          std::this_thread::yield();
        }
      }
    }
  };

  /// Pieces merge into a run unless a wait begins or ends between them.
  void adopt(const SweepPattern& pattern, const SweepDraft& draft) {
    const auto& pieces = draft.pieces();
    const std::size_t threads = crew_.size;
    std::vector<int> known(threads * threads, SweepDraft::none);
    std::vector<int> firstWaits = {0};
    std::vector<bool> awaited(pieces.size());
    for (std::size_t i = 0; i < pieces.size(); ++i) {
      for (int other = 0; other < crew_.size; ++other) {
        int& last = known[pieces[i].thread * threads + other];
        if (other == pieces[i].thread || draft.needs(i, other) <= last) continue;
        last = draft.needs(i, other);
        awaited[last] = true;
        waits_.push_back({other, pieces[last].to});
      }
      firstWaits.push_back(static_cast<int>(waits_.size()));
    }

    runs_.resize(threads);
    owners_.resize(rows_);
    cutSlices_.resize(rows_ / packSize + 1);
    for (std::size_t i = 0; i < pieces.size(); ++i) {
      const SweepDraft::Piece& piece = pieces[i];
      const int first = forward_ ? piece.from : rows_ - piece.to;
      std::fill_n(owners_.begin() + first, piece.to - piece.from, piece.thread);
      const bool goesOn = i > 0 && pieces[i - 1].thread == piece.thread;
      if (goesOn && !awaited[i - 1] && firstWaits[i] == firstWaits[i + 1]) {
        runs_[piece.thread].back().to = piece.to;
        continue;
      }
      runs_[piece.thread].push_back({piece.from, piece.to, firstWaits[i], firstWaits[i + 1]});
      if (pattern.sliceStart(piece.from) != piece.from)
        cutSlices_[pattern.rowAt(piece.from) / packSize] = true;
      if (!goesOn && pattern.reach(piece.from).first > 1) unlinked_.push_back(piece.from);
    }
  }

  Crew crew_;
  int rows_ = 0;
  bool forward_ = true;
  int leastWidth_ = 2 * packSize;
  std::vector<std::vector<Run>> runs_;
  std::vector<Wait> waits_;
  /// The thread of each row, the slices inside which a run begins, and the positions that take over
  /// from another thread without reading its last row.
  std::vector<std::uint8_t> owners_;
  std::vector<bool> cutSlices_;
  std::vector<int> unlinked_;
};

}  // namespace EigBiCG::Kernels
