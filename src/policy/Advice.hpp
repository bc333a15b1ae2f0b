#pragma once

#include <string>

#include "eigbicg/policy/Forecast.hpp"

namespace EigBiCG {

/// A remark for the log on each size that the user has chosen and that seems to cost much.
std::string adviceOn(const Forecast& forecast);

}  // namespace EigBiCG
