#include "eigbicg/operators/Widths.hpp"

#include <algorithm>
#include <exception>
#include <set>

#include "eigbicg/operators/Profile.hpp"
#include "eigbicg/operators/Timing.hpp"
#include "eigbicg/vectors/Backend.hpp"

namespace EigBiCG {
namespace {

/// Shorter calls are not timed: the clock would be noise, and runs would no longer repeat.
constexpr double shortestTimed = 2e-4;
/// Columns go one at a time if together they take this many times as long.
constexpr double clearlySlower = 1.25;

}  // namespace

template <class S>
void Widths<S>::apply(Backend<S>& backend, const Map& map, const Block& x, const Block& y,
                      const WidthRules& rules, bool learning) {
  for (int first = 0; first < x.cols();) {
    int count = std::min({x.cols() - first, rules.columns, maxLanes});
    if (fixed_ > 0) count = std::min(x.cols() - first, fixed_);
    if (fixed_ == 0 && !learning && !worked(count)) count = 1;
    if (fixed_ == 0 && count > 1 && !rules.wide) {
      count = 1;
      if (!std::exchange(saidNarrow_, true))
        finding_ = "gets one column at a time, because Block Size does not ask for more";
    }
    const Block from = x.columns(first, count);
    const Block to = y.columns(first, count);
    if (fixed_ > 0 || count == 1) {
      applyNarrowest(backend, map, from, to, rules.columns, learning);
    } else if (!learning) {
      map(from, to);
    } else if (!applyMany(backend, map, from, to, rules.timed)) {
      continue;
    }
    first += count;
  }
}

template <class S>
void Widths<S>::applyNarrowest(Backend<S>& backend, const Map& map, const Block& x, const Block& y,
                               int all, bool learning) {
  const int usual = std::max(fixed_, 1);
  // An exception is caught only while another width may be the cure.
  if (!learning || worked_ != 0 || (usual == 1 && all == 1))
    return applyAt(usual, backend, map, x, y);
  const std::exception_ptr refusal = backend.attempt([&] { applyAt(usual, backend, map, x, y); });
  if (!refusal) return void(worked_ = bitOf(usual));
  for (const int width : std::set{1, all}) {
    if (width == usual || backend.attempt([&] { applyAt(width, backend, map, x, y); })) continue;
    fixed_ = width;
    worked_ = bitOf(width);
    if (width == 1) return narrow("it throws on " + std::to_string(usual));
    finding_ = "gets " + std::to_string(width) + " columns at a time, because it throws on one";
    return;
  }
  std::rethrow_exception(refusal);
}

template <class S>
bool Widths<S>::applyMany(Backend<S>& backend, const Map& map, const Block& x, const Block& y,
                          bool timed) {
  if (!compared_) backend.zero(y);
  double seconds = 0;
  const auto work = [&] { seconds = secondsOf([&] { applyAt(x.cols(), backend, map, x, y); }); };
  if (worked(x.cols())) {
    work();
  } else if (backend.attempt(work)) {
    // If the width is not the cause, one column throws too.
    applyAt(1, backend, map, x.column(0), y.column(0));
    narrow("it throws on " + std::to_string(x.cols()));
    return false;
  }
  worked_ |= bitOf(x.cols());
  if (!compared_) {
    const Block alone = output_.get(backend, 1);
    backend.zero(alone);
    applyAt(1, backend, map, x.column(x.cols() - 1), alone);
    const double size = backend.norms(alone)[0];
    backend.axpby(-1, y.column(x.cols() - 1), 1, alone);
    // A zero or a NaN shows nothing, so the next call is checked in its place.
    compared_ = size > 0 && isFinite(size);
    if (compared_ && !(backend.norms(alone)[0] <= std::sqrt(backend.epsilon()) * size)) {
      narrow("several give another result");
      return false;
    }
  }
  // The first wide call has paid for any work space, so the second is the one to time.
  if (timed && wideCalls_ < 2 && ++wideCalls_ == 2) {
    const double each = backend.meanOverRanks(seconds / x.cols());
    const double one = backend.meanOverRanks(secondsForOne_);
    if (one > shortestTimed && each > clearlySlower * one) narrow("that is faster");
  }
  return true;
}

template <class S>
void Widths<S>::applyAt(int width, Backend<S>& backend, const Map& map, const Block& x,
                        const Block& y) {
  for (int first = 0; first < x.cols(); first += width) {
    const int count = std::min(width, x.cols() - first);
    const Block from = count < width ? input_.get(backend, width) : x.columns(first, count);
    const Block to = count < width ? output_.get(backend, width) : y.columns(first, count);
    if (count < width) {
      backend.zero(from);
      backend.copy(x.columns(first, count), from.leading(count));
    }
    const double seconds = secondsOf([&] { map(from, to); });
    if (width == 1 && (secondsForOne_ == 0 || seconds < secondsForOne_)) secondsForOne_ = seconds;
    if (count < width) backend.copy(to.leading(count), y.columns(first, count));
  }
}

template <class S>
void Widths<S>::narrow(const std::string& reason) {
  fixed_ = 1;
  finding_ = "gets one column at a time, because " + reason;
}

EIGBICG_INSTANTIATE(Widths)

}  // namespace EigBiCG
