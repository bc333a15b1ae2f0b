// The entries of --prec.
#pragma once

#include <string>
#include <vector>

namespace EigBiCG::Cli {

struct PreconditionerChoice {
  std::string name = "none";
  /// The file of its parameters, if any.
  std::string file;
  /// The name, and the file too if the entry gave one.
  std::string label = "none";
};

/// When a new matrix of a sequence gets a new preconditioner. Auto leaves that to this solver, and
/// means Always for any other.
enum class Rebuild { Always, Auto, Never };

/// The names that --prec takes, between commas.
std::string preconditionerNames();

/// Entries are NAME or NAME:FILE. The file of --prec-params, which may be empty, goes to the last
/// entry that can take one and has none. Throws InputError.
std::vector<PreconditionerChoice> parsePreconditioners(const std::vector<std::string>& entries,
                                                       const std::string& file);

}  // namespace EigBiCG::Cli
