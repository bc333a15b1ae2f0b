#include "eigbicg/vectors/Backend.hpp"

#include <algorithm>
#include <limits>
#include <stdexcept>

namespace EigBiCG {

template <class S>
std::exception_ptr Backend<S>::attempt(const std::function<void()>& work) {
  std::exception_ptr fault;
  try {
    work();
  } catch (const std::exception&) {
    fault = std::current_exception();
  }
  if (!onAnyRank(fault != nullptr)) return nullptr;
  if (fault) return fault;
  return std::make_exception_ptr(
      std::runtime_error("EigBiCG: an operator has thrown on another rank"));
}

template <class S>
void Backend<S>::transform(const Block& x, const Matrix<S>& c) {
  // A window is transformed again and again, and a whole space seldom.
  constexpr int mostKept = 40;
  const Block result = c.cols() <= mostKept ? transformed_.get(*this, c.cols()) : create(c.cols());
  combine(x, c, 0, result);
  copy(result, x.leading(c.cols()));
}

template <class S>
void Backend<S>::rescale(Rescale /*how*/, const Block& /*sizes*/, const Block& /*x*/,
                         const Block& /*y*/) {
  throw std::logic_error("EigBiCG: a scaling was planned for a matrix that shows no entries");
}

template <class S>
std::vector<double> Backend<S>::squares(const Block& x) {
  std::vector<double> result;
  for (const S& dot : dots(x, x)) result.push_back(std::real(dot));
  return result;
}

template <class S>
Block Backend<S>::clone(const Block& x) {
  if (x.empty()) return {};
  Block result = create(x.cols());
  copy(x, result);
  return result;
}

template <class S>
std::vector<double> Backend<S>::norms(const Block& x) {
  const bool single = epsilon() > std::numeric_limits<double>::epsilon();
  const double smallestSafeSquare = single ? 0x1p-80 : 0x1p-900;
  const double rescue = single ? 0x1p90 : 0x1p600;
  std::vector<double> result;
  for (const double square : squares(x)) {
    if (square > smallestSafeSquare && !std::isinf(square)) {
      result.push_back(std::sqrt(square));
      continue;
    }
    // An overflow can show as NaN in complex arithmetic.
    const double factor = square <= 1 ? rescue : 1 / rescue;
    const Block scaled = rescaled_.get(*this, 1);
    axpby(factor, x.column(static_cast<int>(result.size())), 0, scaled);
    result.push_back(std::sqrt(squares(scaled)[0]) / factor);
  }
  return result;
}

template <class S>
double Backend<S>::frobeniusNorm(const Block& x) {
  double total = 0;
  for (const double norm : norms(x)) total = std::hypot(total, norm);
  return total;
}

EIGBICG_INSTANTIATE(Backend)

}  // namespace EigBiCG
