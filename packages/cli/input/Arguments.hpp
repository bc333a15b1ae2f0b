#pragma once

#include <algorithm>
#include <cstdint>
#include <optional>
#include <string>
#include <vector>

#include "cli/input/PreconditionerChoice.hpp"
#include "eigbicg/io/distribution/LocalRows.hpp"
#include "eigbicg/io/formats/Hints.hpp"
#include "eigbicg/space/Eigenpairs.hpp"

namespace EigBiCG::Cli {

/// The command line. Paths that were not given are empty.
struct Arguments {
  std::string command;
  /// A sequence of matrices, with no file of right-hand sides, one for all, or one for each.
  std::vector<std::string> matrices;
  std::vector<std::string> rhs;
  std::optional<int> randomRhs;
  std::uint64_t seed = 1;
  std::optional<int> systems;
  std::optional<double> tolerance;
  std::optional<int> maximumIterations;
  std::string solver = "eigbicg";
  /// Only compare takes more than one.
  std::vector<PreconditionerChoice> preconditioners = {{}};
  std::string preconditionerMatrix;
  Rebuild rebuild = Rebuild::Auto;
  std::string parameterFile;
  std::vector<std::string> settings;
  bool oneAtATime = false;
  bool fromPrevious = false;
  bool scaleRows = false;
  /// How the triangle in a matrix file is to be mirrored. General leaves it as it is.
  std::optional<Symmetry> mirror;
  Hints hints;
  std::string out;
  std::string report;
  std::string html;
  std::string saveSpace;
  std::string loadSpace;
  std::string nearNull;

  EigenRequest eigenRequest{20};
  std::string leftOut;

  std::vector<std::string> peers = {"bicgstab",          "gcrodr", "gmres", "block-gmres", "cg",
                                    "eigensolver-first", "direct"};
  int peerSystems = 16;
  double peerSeconds = 2;
  double patience = 2;
  std::optional<double> peerLimit;
  std::string belosXml;
  std::string stratimikosXml;

  bool large = false;
  bool quick = false;
  std::string orsreg;
  std::string lightInTissue;
  int gaugeFields = 0;

  bool preconditioned() const {
    return std::any_of(preconditioners.begin(), preconditioners.end(),
                       [](auto& choice) { return choice.name != "none"; });
  }
  /// What the problem is called in messages.
  std::string name() const {
    return matrices.front() +
           (matrices.size() > 1 ? " and " + std::to_string(matrices.size() - 1) + " more" : "");
  }
};

/// Throws InputError on bad usage. Returns nothing after printing the help or the version.
std::optional<Arguments> parseArguments(int argc, char** argv);

}  // namespace EigBiCG::Cli
