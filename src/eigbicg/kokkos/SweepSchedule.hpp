#pragma once

#include <atomic>
#include <functional>
#include <thread>
#include <vector>
#ifdef _OPENMP
#include <omp.h>
#endif

#include "eigbicg/kokkos/Denormals.hpp"
#include "eigbicg/kokkos/SweepDraft.hpp"

namespace EigBiCG::Kernels {

/// Threads that all run at the same time, so that one may wait for another.
struct Crew {
  using Work = std::function<void(int thread)>;
  /// The largest team of Kokkos on a CPU.
  static constexpr int largest = 64;

  int size = 1;
  void (*run)(int threads, const Work& work) = nullptr;
  /// Whether run() would now get all its threads. Inside the caller's own parallel region it gets
  /// one, which would wait for the others for ever.
  bool (*available)() = outsideParallelRegions;

  static bool outsideParallelRegions() {
#ifdef _OPENMP
    return omp_in_parallel() == 0;
#else
    return true;
#endif
  }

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
/// in turn, and waits only for the rows that they need. So the result is that of one thread.
class SweepSchedule {
 public:
  /// For one thread.
  SweepSchedule() = default;

  SweepSchedule(const SweepPattern& pattern, const Crew& crew)
      : crew_(crew), rows_(pattern.rows()), forward_(pattern.order == RowOrder::Forward) {
    if (crew.size == 1 || pattern.order == RowOrder::Any || rows_ == 0) return;
    const SweepDraft draft = bestDraft(pattern, crew.size);
    while (leastWidth_ > 1 && draft.gain(leastWidth_ / 2) >= leastGain) leastWidth_ /= 2;
    if (shares(packSize)) adopt(pattern, draft);
  }

  /// Whether threads share a sweep of so many lanes.
  bool shares(int width) const { return width >= leastWidth_; }

  bool hasThreads() const { return crew_.available(); }

  /// Whether the slice from this row may be stored by these diagonals. They are read whole, also
  /// in their gaps and for a part of the slice, and must not then meet what is yet to be written.
  bool admits(int first, const std::vector<int>& diagonals, bool gaps) const {
    if (turns_.empty()) return true;
    const Turn* own = &turns_[first];
    const auto safe = [&](int column) {
      for (int i = 0; i < packSize && column + i < rows_; ++i) {
        const Turn other = turns_[column + i];
        const bool earlier = gaps && (column < first) == forward_;
        if (other.thread != own->thread || (earlier && other.run > own[i].run)) return false;
      }
      return true;
    };
    const bool cut =
        std::any_of(own, own + packSize, [&](Turn turn) { return turn.run != own->run; });
    return safe(first) &&
           ((!gaps && !cut) || std::all_of(diagonals.begin(), diagonals.end(), safe));
  }

  /// Whether it also holds for a pattern that has gained entries for the row just before.
  bool fits(const SweepPattern& pattern) const {
    return std::none_of(unlinked_.begin(), unlinked_.end(),
                        [&](int position) { return pattern.reach(position).first == 1; });
  }

  /// Calls onRows(first, end, leap) for all the runs. The rows to prefetch lie `leap` further on,
  /// and zero stands for those that follow. A row has so many bytes.
  template <class Real, class OnRows>
  void run(int rowBytes, const OnRows& onRows) const {
    std::vector<Progress> progress(crew_.size);
    crew_.run(crew_.size, [&](int thread) {
      [[maybe_unused]] const NoDenormals<Real> guard;
      const std::vector<Run>& runs = runs_[thread];
      const std::int64_t runBytes = std::int64_t(rowBytes) * rows_ / runCount_;
      const std::size_t lead = runBytes > longRun ? 0 : (prefetchBytes + runBytes - 1) / runBytes;
      for (std::size_t i = 0; i < runs.size(); ++i) {
        const Run& run = runs[i];
        for (int k = run.firstWait; k < run.endWait; ++k)
          progress[waits_[k].thread].await(waits_[k].pieces);
        onRows(run.first, run.end, runs[std::min(i + lead, runs.size() - 1)].first - run.first);
        if (run.reports > 0) progress[thread].pieces.store(run.reports, std::memory_order_release);
      }
    });
  }

 private:
  /// A forecast of less is no gain for certain. With this share of the ideal, none is sought.
  static constexpr double leastGain = 1.1;
  static constexpr double ampleShare = 0.8;
  /// A run of more bytes is prefetched as if it had no end.
  static constexpr int longRun = 16 * prefetchBytes;

  /// Until that thread has done its own among so many pieces of the draft.
  struct Wait {
    int thread, pieces;
  };
  struct Run {
    int first, end, firstWait, endWait;
    /// The pieces up to its end, or zero if no thread waits for that.
    int reports;
  };
  struct Turn {
    int thread, run;
  };

  /// What a thread has last reported. Processors fetch cache lines in pairs.
  struct alignas(128) Progress {
    std::atomic<int> pieces = 0;

    void await(int needed) const {
      // After so many looks, the other thread probably lacks a core.
      constexpr int patience = 4000;
      for (int looks = 0; pieces.load(std::memory_order_acquire) < needed;) {
        if (looks < patience) {
          ++looks;
        } else {
          std::this_thread::yield();
        }
      }
    }
  };

  static SweepDraft bestDraft(const SweepPattern& pattern, int threads) {
    const std::vector<int> layers = pattern.layers();
    if (layers.empty()) return SweepDraft::bySlices(pattern, threads);
    SweepDraft best = SweepDraft::inStrips(pattern, layers, threads);
    const double ample = ampleShare * threads / SweepDraft::movingRows;
    const auto consider = [&](SweepDraft other) {
      if (other.gain(packSize) > best.gain(packSize)) best = std::move(other);
    };
    if (best.gain(packSize) < ample) consider(SweepDraft::inLayers(pattern, layers, threads));
    if (best.gain(packSize) < ample) consider(SweepDraft::bySlices(pattern, threads));
    return best;
  }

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
        waits_.push_back({other, last + 1});
      }
      firstWaits.push_back(static_cast<int>(waits_.size()));
    }

    runs_.resize(threads);
    turns_.resize(rows_);
    for (std::size_t i = 0; i < pieces.size(); ++i) {
      const SweepDraft::Piece& piece = pieces[i];
      const int first = forward_ ? piece.from : rows_ - piece.to;
      const int end = first + piece.to - piece.from;
      std::vector<Run>& runs = runs_[piece.thread];
      const bool goesOn =
          i > 0 && pieces[i - 1].thread == piece.thread && pieces[i - 1].to == piece.from;
      if (!goesOn || awaited[i - 1] || firstWaits[i] < firstWaits[i + 1]) {
        runs.push_back({first, end, firstWaits[i], firstWaits[i + 1], 0});
        ++runCount_;
      }
      Run& run = runs.back();
      run.first = std::min(run.first, first);
      run.end = std::max(run.end, end);
      run.reports = awaited[i] ? static_cast<int>(i) + 1 : 0;
      std::fill(turns_.begin() + first, turns_.begin() + end,
                Turn{piece.thread, static_cast<int>(runs.size())});
      if (!goesOn && pattern.reach(piece.from).first > 1) unlinked_.push_back(piece.from);
    }
  }

  Crew crew_;
  int rows_ = 0;
  bool forward_ = true;
  int leastWidth_ = 2 * packSize;
  std::vector<std::vector<Run>> runs_;
  int runCount_ = 0;
  std::vector<Wait> waits_;
  /// For each row.
  std::vector<Turn> turns_;
  /// The positions at which a thread jumps in without reading the row just before.
  std::vector<int> unlinked_;
};

}  // namespace EigBiCG::Kernels
