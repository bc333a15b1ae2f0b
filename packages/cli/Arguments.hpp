#pragma once

#include <cstdint>
#include <optional>
#include <string>
#include <vector>

#include "eigbicg/cli/PreconditionerChoice.hpp"
#include "eigbicg/space/Eigenpairs.hpp"

namespace EigBiCG::Cli {

/// The command line. Paths that were not given are empty.
struct Arguments {
  std::string command;
  std::string matrix;
  std::string rhs;
  std::optional<int> randomRhs;
  std::uint64_t seed = 1;
  std::optional<int> systems;
  std::optional<double> tolerance;
  std::optional<int> maximumIterations;
  std::string solver = "eigbicg";
  /// Only compare takes more than one.
  std::vector<PreconditionerChoice> preconditioners = {{}};
  std::string parameterFile;
  std::vector<std::string> settings;
  bool oneAtATime = false;
  std::string out;
  std::string report;
  std::string html;
  std::string saveSpace;
  std::string loadSpace;

  EigenRequest eigenRequest{20};
  std::string leftOut;

  std::vector<std::string> peers = {"bicgstab", "gcrodr", "gmres", "eigensolver-first", "direct"};
  int peerSystems = 16;
  double peerSeconds = 2;
  double patience = 2;
  std::optional<double> peerLimit;

  bool large = false;
  bool quick = false;
  std::string orsreg;
  std::string lightInTissue;
};

/// Throws InputError on bad usage. Returns nothing after printing the help or the version.
std::optional<Arguments> parseArguments(int argc, char** argv);

}  // namespace EigBiCG::Cli
