// Picks the matrix or the right-hand sides among what a file holds.
#pragma once

#include "eigbicg/io/formats/Item.hpp"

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

/// The right-hand sides that a file has for its matrix, by their place or their name: b, f or rhs
/// beside it in the same struct, b2 beside A2, or NAME_b.mtx beside NAME.mtx. Null if none fit.
const Item* rightHandSidesOf(const Item& matrix, const Items& items);

/// The names of all that could serve as right-hand sides of this many rows.
std::vector<std::string> namesOfColumns(const Items& items, std::int64_t rows);

/// The named item, or else the only one that has this many rows, or the b of a file's only system.
const Item& pickColumns(const FileArgument& file, const Items& items, std::int64_t rows);

}  // namespace EigBiCG
