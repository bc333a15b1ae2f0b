#include "eigbicg/readers/Readers.hpp"

namespace EigBiCG {

template <class Crs>
Reading<double> TrilinosReader<Crs>::read([[maybe_unused]] const Teuchos::Describable& op,
                                          [[maybe_unused]] CrsSources<Crs>& sources) {
#ifdef EIGBICG_READS_IFPACK2
  if (auto reading = Ifpack2Reader<Crs>::read(op, sources)) return *reading;
#endif
#ifdef EIGBICG_READS_MUELU
  if (auto reading = MueLuReader<Crs>::read(op, sources)) return *reading;
#endif
  throw Unreadable("it is of no class that this build can read");
}

template <class Crs>
Teuchos::RCP<const Teuchos::Describable> TrilinosReader<Crs>::matrixOf(
    [[maybe_unused]] const Teuchos::Describable& op) {
#ifdef EIGBICG_READS_MUELU
  if (MueLuReader<Crs>::knows(op)) return MueLuReader<Crs>::matrixOf(op);
#endif
#ifdef EIGBICG_READS_IFPACK2
  return Ifpack2Reader<Crs>::matrixOf(op);
#else
  return Teuchos::null;
#endif
}

template <class Crs>
Quirks TrilinosReader<Crs>::quirksOf([[maybe_unused]] const Teuchos::Describable& op) {
#ifdef EIGBICG_READS_MUELU
  if (MueLuReader<Crs>::knows(op)) return {true, chebyshevKeepsItsWidth};
#endif
#ifdef EIGBICG_READS_IFPACK2
  return Ifpack2Reader<Crs>::quirksOf(op);
#else
  return {};
#endif
}

#define EIGBICG_FOR(...) template struct TrilinosReader<__VA_ARGS__>;
EIGBICG_FOR_EACH_MATRIX

#ifndef EIGBICG_READS_MUELU
std::unique_ptr<Patches::CoarseMethod<double>> multigridMethod(
    const Teuchos::RCP<const Teuchos::Comm<int>>& /*comm*/, const Patches::Ranks& /*ranks*/) {
  return nullptr;
}
#endif

}  // namespace EigBiCG
