#pragma once

#include <algorithm>
#include <cmath>
#include <deque>

#include "eigbicg/operators/CallersOperators.hpp"

namespace EigBiCG {

/// The last few matrices that a kept state has served, each as its image of one random vector. It
/// tells a matrix that changes from several that take turns. No answer rests on it.
template <class S>
class MatrixHistory {
 public:
  /// The sines of the angles between a matrix's image and those of the history.
  struct Distances {
    double latest = HUGE_VAL;
    /// The least of the others.
    double earlier = HUGE_VAL;
  };

  bool started() const { return !images_.empty(); }
  /// Looks at the caller's present matrix, which takes one product.
  Distances compare(CallersOperators<S>& callers) {
    Backend<S>& backend = callers.backend();
    if (probe_.empty()) backend.randomize(probe_ = backend.create(1), 2);
    seen_ = backend.create(1);
    backend.zero(seen_);
    callers.apply(Part::Matrix, Direction::Forward, probe_, seen_);
    backend.scale(1 / backend.norms(seen_)[0], seen_);
    found_ = {};
    for (const Block& image : images_) {
      const double cosine = std::abs(backend.dots(image, seen_)[0]);
      double& distance = &image == &images_.front() ? found_.latest : found_.earlier;
      distance =
          std::min(distance, isFinite(cosine) ? std::sqrt(std::max(1 - cosine * cosine, 0.0)) : 1);
    }
    return found_;
  }
  /// Makes the matrix that it has last looked at the latest.
  void record() {
    if (found_.latest <= alike) images_.pop_front();
    images_.push_front(std::exchange(seen_, {}));
    if (images_.size() > length) images_.pop_back();
  }

  /// Whether a matrix is one that was served before, and not the next form of the latest.
  static bool returns(const Distances& distances) {
    constexpr double farNearer = 4;
    return distances.latest > alike && farNearer * distances.earlier < distances.latest;
  }

 private:
  /// Matrices that are this near can share all that is known of them.
  static constexpr double alike = 0.01;
  static constexpr std::size_t length = 4;

  Block probe_;
  /// Of norm one, the latest first.
  std::deque<Block> images_;
  Block seen_;
  Distances found_;
};

}  // namespace EigBiCG
