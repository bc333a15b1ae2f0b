// Picks the matrix or the right-hand sides among what a file holds.
#pragma once

#include "eigbicg/io/Item.hpp"

namespace EigBiCG {

/// An argument FILE or FILE:NAME. A file whose own name has a colon is taken whole.
struct FileArgument {
  explicit FileArgument(const std::string& argument);

  std::string path;
  /// Empty if none was given.
  std::string item;
};

/// The named item, or else the only square one. Sparse ones go before dense ones.
const Item& pickMatrix(const FileArgument& file, const Items& items);

/// The right-hand sides that a file has for its matrix, by their name: b or B beside it in the same
/// struct, or NAME_b.mtx beside NAME.mtx. Null if there are none that fit.
const Item* rightHandSidesOf(const Item& matrix, const Items& items);

/// The named item, or else the only one that has this many rows or is named b.
const Item& pickColumns(const FileArgument& file, const Items& items, std::int64_t rows);

}  // namespace EigBiCG
