#include <gtest/gtest.h>

#include <Tpetra_Core.hpp>
#include <filesystem>

#include "eigbicg/io/TpetraSpace.hpp"

namespace EigBiCG::Test {
namespace {

using MV = Tpetra::MultiVector<double>;
using Global = Tpetra::Map<>::global_ordinal_type;

constexpr int rows = 23;

/// The indices first, first + step and so on, dealt to the ranks in turn from the last one down.
MapPointer dealtMap(Global first, Global step, int ranks) {
  const auto comm = Tpetra::getDefaultComm();
  std::vector<Global> mine;
  for (int row = rows - 1; row >= 0; --row) {
    if (row % ranks == comm->getRank()) mine.push_back(first + row * step);
  }
  return Teuchos::rcp(new Tpetra::Map<>(rows, Teuchos::ArrayView<const Global>(mine), 0, comm));
}

TEST(SavedSpace, ComesBackExactlyWhateverTheGlobalIndices) {
  const auto comm = Tpetra::getDefaultComm();
  const std::string path = "space-on-" + std::to_string(comm->getSize()) + "-ranks.h5";
  for (const auto& [first, step] :
       {std::pair<Global, Global>(0, 1), {1, 1}, {5000, 1}, {7, 1000}}) {
    const auto saved = Teuchos::rcp(new MV(dealtMap(first, step, comm->getSize()), 1));
    for (int i = 0; i < localSize(*saved->getMap()); ++i)
      saved->replaceLocalValue(i, 0,
                               0.1 + static_cast<double>(saved->getMap()->getGlobalElement(i)));
    saveSpace<MV>(path, {saved, saved}, *saved->getMap());
    for (const int ranks : {1, comm->getSize()}) {
      const MapPointer map = dealtMap(first, step, ranks);
      const Subspace<MV> loaded = loadSpace<MV>(path, map);
      const auto values = loaded.left->getData(0);
      for (int i = 0; i < values.size(); ++i)
        EXPECT_EQ(values[i], 0.1 + static_cast<double>(map->getGlobalElement(i))) << first;
    }
  }
  comm->barrier();
  if (comm->getRank() == 0) std::filesystem::remove(path);
}

}  // namespace
}  // namespace EigBiCG::Test
