#pragma once

#include <algorithm>
#include <functional>
#include <optional>
#include <string>

#include "eigbicg/vectors/Block.hpp"

namespace EigBiCG {

template <class S>
class Backend;

struct WidthRules {
  /// Whether to try several columns on an operator that takes one.
  bool wide = false;
  /// Whether the clock may decide between one column and several.
  bool timed = true;
  /// Those of the problem.
  int columns = 1;
};

/// Learns how many columns at a time an operator takes. Some throw when the number changes, some
/// serve only the first column, and some are slower on many than on one after the other.
///
/// An operator never gets more columns than the problem has, since Belos gives it no more either.
template <class S>
class Widths {
 public:
  using Map = std::function<void(const Block&, const Block&)>;

  /// y = map(x). Only a forward map is `learning`: an adjoint that throws may simply not exist.
  void apply(Backend<S>& backend, const Map& map, const Block& x, const Block& y,
             const WidthRules& rules, bool learning);
  /// Another object may have taken the operator's place, so each width must prove itself again.
  void beginCall() {
    worked_ = 0;
    compared_ = false;
  }
  /// What has been found since the last call, to follow the operator's name.
  std::optional<std::string> takeFinding() { return std::exchange(finding_, std::nullopt); }

 private:
  /// At the fixed width, or else for one column. The problem has `all` columns.
  void applyNarrowest(Backend<S>& backend, const Map& map, const Block& x, const Block& y, int all,
                      bool learning);
  /// False if the columns are to go one at a time instead.
  bool applyMany(Backend<S>& backend, const Map& map, const Block& x, const Block& y, bool timed);
  /// Fills the columns up with zeros to this width.
  void applyAt(int width, Backend<S>& backend, const Map& map, const Block& x, const Block& y);
  static unsigned long long bitOf(int width) { return 1ULL << std::min(width, 63); }
  bool worked(int width) const { return (worked_ & bitOf(width)) != 0; }
  void narrow(const std::string& reason);

  /// The one width that it is given, or 0 for any.
  int fixed_ = 0;
  /// Bit w is set if w columns have worked in this call.
  unsigned long long worked_ = 0;
  /// Whether several columns have given the result of one in this call.
  bool compared_ = false;
  bool saidNarrow_ = false;
  int wideCalls_ = 0;
  double secondsForOne_ = 0;
  std::optional<std::string> finding_;
  Scratch input_;
  Scratch output_;
};

}  // namespace EigBiCG
