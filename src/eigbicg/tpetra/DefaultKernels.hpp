// The library holds the sparse kernels for Tpetra's default node.
#pragma once

#include <Tpetra_Details_DefaultTypes.hpp>

#include "eigbicg/Config.hpp"
#include "eigbicg/stages/LanePlan.hpp"

namespace EigBiCG {

template <class Real, bool Complex>
using DefaultLayout =
    Kernels::LaneLayout<Real, Complex, Tpetra::Details::DefaultTypes::node_type::device_type>;

}  // namespace EigBiCG

// NOLINTBEGIN(bugprone-macro-parentheses): the first argument is a keyword
#define EIGBICG_KERNEL_TEMPLATES(Prefix, Complex)                                 \
  Prefix class EigBiCG::Stages::LanePlan<EigBiCG::DefaultLayout<float, Complex>>; \
  Prefix class EigBiCG::Stages::LanePlan<EigBiCG::DefaultLayout<double, Complex>>;
// NOLINTEND(bugprone-macro-parentheses)

EIGBICG_KERNEL_TEMPLATES(extern template, false)
#ifdef EIGBICG_HAVE_COMPLEX
EIGBICG_KERNEL_TEMPLATES(extern template, true)
#endif
