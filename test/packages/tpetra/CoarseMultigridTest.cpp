// MueLu's set-up for a coarse system that is faulty on some ranks only.
#include <gtest/gtest.h>

#include <Tpetra_Core.hpp>
#include <Tpetra_Map.hpp>

#include "eigbicg/readers/Reading.hpp"
#include "eigbicg/tpetra/MapRanks.hpp"
#include "support/Packages.hpp"

namespace EigBiCG::Test {
namespace {

enum class Flaw { None, ZeroRow, ZeroRows, ZeroDiagonal, ZeroVector, EqualRows, Huge };

/// A chain of patches with this many pieces each. The last rank's share has the flaw.
Patches::CoarseRows<double> flawedChain(const Patches::Ranks& ranks, int patches, int block,
                                        Flaw flaw) {
  const int rows = patches * block;
  const std::int64_t first = std::int64_t(ranks.rank) * rows;
  if (ranks.rank + 1 < ranks.size) flaw = Flaw::None;
  Patches::CoarseRows<double> chain;
  chain.order = std::int64_t(ranks.size) * rows;
  for (int row = 0; row < rows; ++row) chain.numbers.push_back(first + row);
  for (int row = 0; row < rows; ++row) {
    const bool zero = flaw == Flaw::ZeroRows || (flaw == Flaw::ZeroRow && row == rows - 1);
    const double size = zero ? 0 : flaw == Flaw::Huge ? 1e300 : 1;
    chain.matrix.add(row, flaw == Flaw::ZeroDiagonal ? 0 : flaw == Flaw::EqualRows ? -1 : 2 * size);
    for (const int other : {row - block, row + block}) {
      if (first + other < 0 || first + other >= chain.order) continue;
      const bool own = other >= 0 && other < rows;
      if (!own) chain.numbers.push_back(first + other);
      chain.matrix.add(own ? other : static_cast<int>(chain.numbers.size()) - 1, -size);
    }
    chain.matrix.endRow();
  }
  chain.matrix.cols = static_cast<int>(chain.numbers.size());
  chain.vectors.assign(block, std::vector<double>(rows));
  for (int row = 0; flaw != Flaw::ZeroVector && row < rows; ++row)
    chain.vectors[row % block][row] = 1;
  return chain;
}

TEST(CoarseSetUp, EndsAlikeOnAllRanksWhateverOneOfThemHolds) {
  EIGBICG_SKIP_WITHOUT_MUELU();
  const auto comm = Tpetra::getDefaultComm();
  const Patches::Ranks ranks = ranksOf(Tpetra::Map<>(comm->getSize(), 0, comm));
  for (const Flaw flaw : {Flaw::None, Flaw::ZeroRow, Flaw::ZeroRows, Flaw::ZeroDiagonal,
                          Flaw::ZeroVector, Flaw::EqualRows, Flaw::Huge}) {
    for (const auto& [patches, block] : {std::pair(20, 1), {600, 1}, {300, 3}}) {
      const bool made = multigridMethod(comm, ranks)
                            ->prepare(flawedChain(ranks, patches, block, flaw), {1e9, 1e9})
                            .has_value();
      EXPECT_EQ(ranks.total(made ? 1 : 0), made ? ranks.size : 0);
      EXPECT_TRUE(made || (flaw != Flaw::None && flaw != Flaw::ZeroVector));
    }
  }
}

}  // namespace
}  // namespace EigBiCG::Test
