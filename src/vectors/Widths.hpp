#pragma once

#include <functional>
#include <optional>
#include <string>

#include "eigbicg/vectors/Block.hpp"

namespace EigBiCG {

template <class S>
class Backend;

/// Learns how many columns at a time an operator takes. Some throw when the number changes, some
/// serve only the first column, and some are slower on many than on one after the other.
///
/// An operator never gets more columns than the problem has, since Belos gives it no more either.
template <class S>
class Widths {
 public:
  using Map = std::function<void(const Block&, const Block&)>;

  /// y = map(x). Only a forward map is `learning`: an adjoint that throws may simply not exist.
  void apply(Backend<S>& backend, const Map& map, const Block& x, const Block& y, bool learning);
  /// What has been found since the last call, to follow the operator's name.
  std::optional<std::string> takeFinding() { return std::exchange(finding_, std::nullopt); }

 private:
  void applyOne(Backend<S>& backend, const Map& map, const Block& x, const Block& y, bool learning);
  /// False if the columns are to go one at a time instead.
  bool applyMany(Backend<S>& backend, const Map& map, const Block& x, const Block& y);
  void applyPadded(Backend<S>& backend, const Map& map, const Block& x, const Block& y);
  void narrow(const std::string& reason);

  /// The one width that it is given, or 0 for any.
  int fixed_ = 0;
  /// Bit w is set if w columns have worked.
  unsigned long long worked_ = 0;
  int wideCalls_ = 0;
  double secondsForOne_ = 0;
  std::optional<std::string> finding_;
  Scratch input_;
  Scratch output_;
};

}  // namespace EigBiCG
