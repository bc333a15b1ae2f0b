#pragma once

#include <Teuchos_CommHelpers.hpp>
#include <optional>

#include "eigbicg/readers/Reading.hpp"

namespace EigBiCG {

/// What read() gives, if it gives anything on every rank, and otherwise the fallback on all of
/// them. So a part that cannot be read costs only its own copy.
template <class Read>
Reading<double> readOr(const Read& read, const Reading<double>& fallback,
                       const Teuchos::RCP<const Teuchos::Comm<int>>& comm) {
  std::optional<Reading<double>> own;
  try {
    own = read();
  } catch (const std::exception&) {
    own.reset();
  }
  Reading<double> result = own.value_or(fallback);
  const auto chosen = std::make_shared<Stages::Smoother<double>>();
  result.collectiveWork = {[=] {
    int everywhere = 0;
    Teuchos::reduceAll(*comm, Teuchos::REDUCE_MIN, own ? 1 : 0, Teuchos::outArg(everywhere));
    const Reading<double>& reading = everywhere == 1 ? *own : fallback;
    for (const auto& work : reading.collectiveWork) work();
    *chosen = reading.smoother;
  }};
  result.smoother = [chosen](Stages::Plan<double>& plan, Stages::Value b, Stages::Value x) {
    return (*chosen)(plan, b, x);
  };
  return result;
}

}  // namespace EigBiCG
