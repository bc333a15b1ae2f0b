// NumPy's .npy arrays, and the sparse matrices that SciPy makes of several.
#pragma once

#include <map>
#include <memory>

#include "eigbicg/io/bytes/BinaryNumbers.hpp"
#include "eigbicg/io/formats/Item.hpp"

namespace EigBiCG {

inline constexpr std::string_view numPyMagic = "\x93NUMPY";

struct NumPyArray {
  NumPyArray(const Origin& origin, std::string file);

  std::vector<std::int64_t> extents;
  bool columnMajor = false;
  BinaryNumbers numbers;

 private:
  std::shared_ptr<const std::string> file_;
};

/// A vector is one column. Nothing if the array holds no numbers or has more dimensions.
std::optional<Item> denseItem(const NamedOrigin& origin, const std::string& name,
                              const NumPyArray& array);

/// The arrays of a .npz file by name: one matrix if scipy.sparse.save_npz wrote them.
Items numPyItems(const NamedOrigin& origin, const std::map<std::string, NumPyArray>& arrays);

/// What comes before the numbers of some columns of doubles in a .npy file.
std::string numPyHeader(const Shape& shape);

}  // namespace EigBiCG
