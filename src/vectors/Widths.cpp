#include "eigbicg/vectors/Widths.hpp"

#include <algorithm>
#include <exception>

#include "eigbicg/vectors/Batch.hpp"
#include "eigbicg/vectors/Timing.hpp"

namespace EigBiCG {
namespace {

/// Shorter calls are not timed: the clock would be noise, and runs would no longer repeat.
constexpr double shortestTimed = 2e-4;
/// Columns go one at a time if together they take this many times as long.
constexpr double clearlySlower = 1.25;

}  // namespace

template <class S>
void Widths<S>::apply(Backend<S>& backend, const Map& map, const Block& x, const Block& y,
                      bool learning) {
  for (int first = 0; first < x.cols();) {
    int count = std::min({x.cols() - first, backend.problemColumns(), maxLanes});
    if (fixed_ > 0) count = std::min(x.cols() - first, fixed_);
    if (fixed_ == 0 && !learning && (worked_ >> count & 1U) == 0) count = 1;
    const Block from = x.columns(first, count);
    const Block to = y.columns(first, count);
    if (fixed_ > 1) {
      applyPadded(backend, map, from, to);
    } else if (count == 1) {
      applyOne(backend, map, from, to, learning);
    } else if (!learning) {
      map(from, to);
    } else if (!applyMany(backend, map, from, to)) {
      continue;
    }
    first += count;
  }
}

template <class S>
void Widths<S>::applyOne(Backend<S>& backend, const Map& map, const Block& x, const Block& y,
                         bool learning) {
  try {
    const double seconds = secondsOf([&] { map(x, y); });
    if (learning && (secondsForOne_ == 0 || seconds < secondsForOne_)) secondsForOne_ = seconds;
    worked_ |= 2U;
  } catch (const std::exception&) {
    if (!learning || worked_ != 0 || backend.problemColumns() == 1) throw;
    const std::exception_ptr refusal = std::current_exception();
    fixed_ = backend.problemColumns();
    try {
      applyPadded(backend, map, x, y);
    } catch (const std::exception&) {
      fixed_ = 0;
      std::rethrow_exception(refusal);
    }
    finding_ = "gets " + std::to_string(fixed_) + " columns at a time, because it throws on one";
  }
}

template <class S>
bool Widths<S>::applyMany(Backend<S>& backend, const Map& map, const Block& x, const Block& y) {
  if (wideCalls_ == 0) backend.zero(y);
  double seconds = 0;
  try {
    seconds = secondsOf([&] { map(x, y); });
  } catch (const std::exception&) {
    if ((worked_ >> x.cols() & 1U) != 0) throw;
    // If the width is not the cause, one column throws too.
    applyOne(backend, map, x.column(0), y.column(0), false);
    narrow("it throws on " + std::to_string(x.cols()));
    return false;
  }
  worked_ |= 1ULL << x.cols();
  if (++wideCalls_ == 1) {
    const Block alone = output_.get(backend, 1);
    backend.zero(alone);
    applyOne(backend, map, x.column(x.cols() - 1), alone, true);
    const double size = backend.norms(alone)[0];
    backend.axpby(-1, y.column(x.cols() - 1), 1, alone);
    // A zero or a NaN shows nothing, so the next call is checked in its place.
    if (!(size > 0 && isFinite(size))) wideCalls_ = 0;
    if (wideCalls_ == 0 || backend.norms(alone)[0] <= std::sqrt(backend.epsilon()) * size)
      return true;
    narrow("several give another result");
    return false;
  }
  // The first wide call has paid for any work space, so the second is the one to time.
  if (wideCalls_ == 2) {
    const double each = backend.meanOverRanks(seconds / x.cols());
    const double one = backend.meanOverRanks(secondsForOne_);
    if (one > shortestTimed && each > clearlySlower * one) narrow("that is faster");
  }
  return true;
}

template <class S>
void Widths<S>::applyPadded(Backend<S>& backend, const Map& map, const Block& x, const Block& y) {
  const Block input = input_.get(backend, fixed_);
  const Block output = output_.get(backend, fixed_);
  backend.zero(input);
  backend.copy(x, input.leading(x.cols()));
  map(input, output);
  backend.copy(output.leading(x.cols()), y);
}

template <class S>
void Widths<S>::narrow(const std::string& reason) {
  fixed_ = 1;
  finding_ = "gets one column at a time, because " + reason;
}

EIGBICG_INSTANTIATE(Widths)

}  // namespace EigBiCG
