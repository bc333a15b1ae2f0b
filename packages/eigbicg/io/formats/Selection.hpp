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

/// What a file has beside its matrix.
struct Beside {
  /// Null unless it is plain which they are.
  const Item* rightHandSides;
  /// Whether several have the name or the place of right-hand sides, or one that does not fit.
  bool inDoubt;
  /// Without right-hand sides: those in doubt, or else all the other items, with their sizes.
  std::string candidates;
};

/// It goes by their place or their name: b, f or rhs beside the matrix in the same struct, b2
/// beside A2, or NAME_b.mtx beside NAME.mtx.
Beside rightHandSidesOf(const Item& matrix, const Items& items);

/// The named item, or else the only one that has this many rows, or the only such one with a name
/// like b.
const Item& pickColumns(const FileArgument& file, const Items& items, std::int64_t rows);

}  // namespace EigBiCG
