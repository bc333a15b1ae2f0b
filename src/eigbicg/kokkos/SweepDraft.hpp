// Ways to share the rows of a sweep among threads, and the time that each would take.
#pragma once

#include <cmath>
#include <vector>

#include "eigbicg/kokkos/SweepPattern.hpp"

namespace EigBiCG::Kernels {

/// Pieces of adjacent positions, each with a thread. They are listed in an order that gives the
/// sweep's result, and a thread takes its own in that order.
class SweepDraft {
 public:
  static constexpr int none = -1;
  /// How much longer a sweep takes if its threads get rows that other cores hold.
  static constexpr double movingRows = 1.4;

  struct Piece {
    int from, to;
    int thread = none;
    /// In nanoseconds, for one lane.
    double work = 0;
  };

  /// Each thread keeps the rows that it has in the other kernels, so they stay in its cache. It
  /// takes them in strips across the layers, one strip behind its neighbour.
  static SweepDraft inStrips(const SweepPattern& pattern, const std::vector<int>& layers,
                             int threads) {
    // Narrow strips let the next thread start early, but cost a jump in each layer.
    const double length = double(pattern.rows()) / double(layers.size() - 1);
    const double best = std::sqrt(length * jump / (perRow * (threads - 1)));
    const int width = std::max(static_cast<int>(best) / packSize, 1) * packSize;
    std::vector<std::vector<Piece>> strips;
    std::vector<int> stripAt(pattern.rows());
    for (std::size_t i = 0; i + 1 < layers.size(); ++i) {
      for (int position = layers[i], strip = 0; position < layers[i + 1]; ++position) {
        const bool first = position == layers[i];
        if (!first && position - strips[strip].back().from == width) ++strip;
        strip = stripFor(pattern, position, strip, stripAt);
        if (strip >= static_cast<int>(strips.size())) strips.resize(strip + 1);
        if (first || stripAt[position - 1] != strip)
          strips[strip].push_back({position, position, pattern.homeOf(position, threads)});
        ++strips[strip].back().to;
      }
    }
    std::vector<Piece> pieces;
    for (const auto& strip : strips) pieces.insert(pieces.end(), strip.begin(), strip.end());
    return {pattern, threads, std::move(pieces), 1};
  }

  /// Each layer is cut into equal shares, and a thread works a little behind its neighbour. This
  /// serves where strips would lean too far.
  static SweepDraft inLayers(const SweepPattern& pattern, const std::vector<int>& layers,
                             int threads) {
    // A share's last rows may need the first of the next share, in the layer before.
    constexpr int piecesOfShare = 4;
    const int parts = threads * piecesOfShare;
    std::vector<Piece> pieces;
    for (std::size_t i = 0; i + 1 < layers.size(); ++i) {
      const std::int64_t length = layers[i + 1] - layers[i];
      for (int part = 1, from = layers[i]; part <= parts; ++part) {
        const auto even = static_cast<int>(layers[i] + length * part / parts);
        const int to =
            part == parts ? even : std::min(pattern.sliceStart(even + packSize / 2), layers[i + 1]);
        // Forward and backward sweeps give a thread the same rows.
        const int share = (part - 1) / piecesOfShare;
        const int thread = pattern.order == RowOrder::Forward ? share : threads - 1 - share;
        if (to > from) pieces.push_back({std::exchange(from, to), to, thread});
      }
    }
    return {pattern, threads, std::move(pieces), movingRows};
  }

  /// Each slice goes to the thread that can start it first.
  static SweepDraft bySlices(const SweepPattern& pattern, int threads) {
    std::vector<Piece> pieces;
    for (int from = 0, to = 0; from < pattern.rows(); from = to) {
      to = std::min(pattern.sliceStart(from + packSize), pattern.rows());
      pieces.push_back({from, to});
    }
    return {pattern, threads, std::move(pieces), movingRows};
  }

  const std::vector<Piece>& pieces() const { return pieces_; }
  /// The last piece of a thread that must be done before this piece, or `none`.
  int needs(std::size_t piece, int thread) const { return needs_[piece * threads_ + thread]; }

  /// The time of one thread over that of all, for so many lanes.
  double gain(int width) const {
    Clocks clocks(*this, width);
    double alone = 0;
    for (std::size_t piece = 0; piece < pieces_.size(); ++piece) {
      clocks.run(piece);
      alone += clocks.scale * pieces_[piece].work;
    }
    return alone / (launch + slowdown_ * *std::max_element(clocks.free.begin(), clocks.free.end()));
  }

 private:
  // In nanoseconds: a row and an entry on one lane, and what each further lane adds to that
  static constexpr double perRow = 1.2;
  static constexpr double perEntry = 0.4;
  static constexpr double perLane = 0.2;
  // Starting the threads, a thread's jump to other rows, and the way of a row to another core
  static constexpr double launch = 2000;
  static constexpr double jump = 30;
  static constexpr double latency = 150;
  /// A row that was written so lately cannot be prefetched.
  static constexpr double fresh = 1000;

  /// Plays the sweep through.
  struct Clocks {
    Clocks(const SweepDraft& played, int width)
        : draft(played),
          scale(1 + perLane * (width - 1)),
          free(played.threads_),
          done(played.pieces_.size()) {}

    double start(std::size_t piece, int thread) const {
      const bool goesOn = piece > 0 && draft.pieces_[piece - 1].thread == thread &&
                          draft.pieces_[piece - 1].to == draft.pieces_[piece].from;
      double time = free[thread] + (goesOn ? 0 : jump);
      for (int other = 0; other < draft.threads_; ++other) {
        const int needed = draft.needs(piece, other);
        if (other != thread && needed != none && done[needed] + fresh > time)
          time = std::max(time, done[needed]) + latency;
      }
      return time;
    }
    void run(std::size_t piece) {
      const Piece& next = draft.pieces_[piece];
      done[piece] = free[next.thread] = start(piece, next.thread) + scale * next.work;
    }

    const SweepDraft& draft;
    double scale;
    std::vector<double> free;
    std::vector<double> done;
  };

  /// A piece follows those whose new values it reads, and precedes those whose old ones it reads.
  SweepDraft(const SweepPattern& pattern, int threads, std::vector<Piece> pieces, double slowdown)
      : threads_(threads),
        slowdown_(slowdown),
        pieces_(std::move(pieces)),
        needs_(pieces_.size() * threads, none) {
    std::vector<int> pieceAt(pattern.rows());
    for (std::size_t piece = 0; piece < pieces_.size(); ++piece)
      std::fill(pieceAt.begin() + pieces_[piece].from, pieceAt.begin() + pieces_[piece].to, piece);
    const auto follow = [&](std::size_t later, int earlier) {
      int& last = needs_[later * threads_ + pieces_[earlier].thread];
      last = std::max(last, earlier);
    };
    Clocks clocks(*this, packSize);
    std::vector<int> ahead;
    for (int piece = 0; piece < static_cast<int>(pieces_.size()); ++piece) {
      Piece& next = pieces_[piece];
      int entries = 0;
      for (int position = next.from; position < next.to; ++position) {
        pattern.forEachRead(position, [&](int other) {
          ++entries;
          if (other < next.from) follow(piece, pieceAt[other]);
          if (other >= next.to) ahead.push_back(pieceAt[other]);
        });
      }
      next.work = perRow * (next.to - next.from) + perEntry * entries;
      if (next.thread == none) next.thread = firstToStart(piece, clocks);
      clocks.run(piece);
      for (const int later : ahead) follow(later, piece);
      ahead.clear();
    }
  }

  /// The first strip from this one that keeps the sweep's order, so that a stencil with corners
  /// makes the strips lean. The rows whose old values this one reads may not lie in an earlier one.
  static int stripFor(const SweepPattern& pattern, int position, int strip,
                      std::vector<int>& stripAt) {
    strip = std::max(strip, stripAt[position]);
    bool readsAhead = false;
    pattern.forEachRead(position, [&](int other) {
      if (other < position) strip = std::max(strip, stripAt[other]);
      readsAhead |= other > position;
    });
    if (readsAhead) {
      pattern.forEachRead(position, [&](int other) {
        if (other > position) stripAt[other] = std::max(stripAt[other], strip);
      });
    }
    return stripAt[position] = strip;
  }

  int firstToStart(std::size_t piece, const Clocks& clocks) const {
    int first = piece > 0 ? pieces_[piece - 1].thread : 0;
    // The thread at work has the neighbouring rows in its cache.
    double earliest = clocks.start(piece, first) - latency;
    for (int thread = 0; thread < threads_; ++thread) {
      const double start = clocks.start(piece, thread);
      if (start < earliest) first = thread, earliest = start;
    }
    return first;
  }

  int threads_;
  double slowdown_;
  std::vector<Piece> pieces_;
  std::vector<int> needs_;
};

}  // namespace EigBiCG::Kernels
