// What differs between versions of Ifpack2, beside the names in Members.hpp.
#pragma once

#include <Ifpack2_config.h>

#include <Ifpack2_ReorderFilter.hpp>
#include <string>
#include <vector>
#if __has_include(<Ifpack2_Details_AdditiveSchwarzFilter.hpp>)
#include <Ifpack2_Details_AdditiveSchwarzFilter.hpp>
#define EIGBICG_HAVE_SCHWARZ_FILTER
#endif
#if __has_include(<Ifpack2_Details_Chebyshev_Weights.hpp>)
#include <Ifpack2_Details_Chebyshev_Weights.hpp>
#define EIGBICG_HAVE_CHEBYSHEV_WEIGHTS
#endif

#include "eigbicg/compat/Members.hpp"
#include "eigbicg/compat/Versions.hpp"

// Earlier versions of this class have other template parameters.
#if defined(HAVE_IFPACK2_SHYLU_NODEFASTILU) && TRILINOS_MAJOR_VERSION >= 16
#include <Ifpack2_Details_Filu.hpp>
#include <shylu_fastilu.hpp>
#define EIGBICG_HAVE_FAST_ILU
#endif

namespace EigBiCG {

/// As the parameter "chebyshev: algorithm" names it.
template <class Chebyshev>
std::string chebyshevKindOf(const Chebyshev& chebyshev) {
  return Members::chebyshevKind<std::string>(
      chebyshev, Members::textbook<bool>(chebyshev, false) ? "textbook" : "first");
}

/// Those of the kind "opt_fourth", one for each step.
inline std::vector<double> optimalChebyshevWeights([[maybe_unused]] int degree) {
#ifdef EIGBICG_HAVE_CHEBYSHEV_WEIGHTS
  return Ifpack2::Details::optimalWeightsImpl<double>(degree);
#else
  throw Unreadable("this build cannot see its weights");
#endif
}

/// The rows of a reordered Schwarz subdomain, in the order in which its solver has them.
template <class Rows>
std::vector<int> orderOfSubdomain(const Rows& subdomain) {
  using Ordinal = typename Rows::local_ordinal_type;
#ifdef EIGBICG_HAVE_SCHWARZ_FILTER
  using Filter = Ifpack2::Details::AdditiveSchwarzFilter<Rows>;
  if (const auto* filter = dynamic_cast<const Filter*>(&subdomain)) {
    using Order = Kokkos::View<const Ordinal*, typename Filter::device_type>;
    const auto order = Kokkos::create_mirror_view_and_copy(Kokkos::HostSpace(),
                                                           Members::orderOfRows<Order>(*filter));
    return {order.data(), order.data() + order.size()};
  }
#endif
  const auto places = Members::placesOfRows<Teuchos::ArrayRCP<Ordinal>>(
      dynamic_cast<const Ifpack2::ReorderFilter<Rows>&>(subdomain));
  std::vector<int> order(places.size());
  for (int row = 0; row < places.size(); ++row) order.at(places[row]) = row;
  return order;
}

}  // namespace EigBiCG
