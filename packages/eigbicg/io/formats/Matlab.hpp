// MATLAB's .mat files, of versions 5 to 7.3, through matio.
#pragma once

#include "eigbicg/io/formats/Item.hpp"

namespace EigBiCG {

bool isMatlab(std::string_view start);

/// The numeric variables, and the numeric fields of structs with names such as Problem.A.
Items matlabItems(const std::string& path);

/// Throws an InputError that names the path if this build cannot read or write such files.
void requireMatio(const std::string& path);

/// Writes the variable X to `file`, in version 5. The values go column by column. Faults name
/// `path`.
void writeMatlab(const std::string& path, const std::string& file, const Shape& shape,
                 std::vector<double>& real, std::vector<double>& imaginary);

}  // namespace EigBiCG
