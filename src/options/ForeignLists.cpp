#include "eigbicg/options/ForeignLists.hpp"

#include <algorithm>
#include <cctype>

namespace EigBiCG {
namespace {

double numberIn(const Teuchos::ParameterList& list, const std::string& key) {
  if (list.isType<double>(key)) return list.get<double>(key);
  if (list.isType<float>(key)) return list.get<float>(key);
  return list.isType<int>(key) ? list.get<int>(key) : 0;
}

}  // namespace

const std::vector<std::string>& foreignKeys() {
  // clang-format off
  static const std::vector<std::string> keys = {
      "Adaptive Block Size", "Add Roots", "Assert Positive Definiteness", "Compute Ritz Values",
      "Compute Ritz Values on Fly", "Condition Limit", "Damp Poly", "Damped Poly",
      "Deflation Quorum", "Estimate Condition Number", "Explicit Residual Test",
      "Fold Convergence Detection Into Allreduce", "Implicit Tolerance Scale Factor",
      "Initialize Diagonal", "Keep Diagonal", "Keep Hessenberg", "Lambda",
      "Max Orthogonalization Passes", "Max Size For Condest", "Maximum Degree",
      "Maximum Restarts", "Num Deflated Blocks", "Num Saved Blocks", "Orthogonalization",
      "Orthogonalization Constant", "Orthogonalization Parameters", "Outer Solver",
      "Outer Solver Params", "Polynomial Tolerance", "Polynomial Type", "Random RHS",
      "Recycle Method", "Rel Mat Err", "Rel RHS Err", "Reorthogonalize Blocks", "Residual Norm",
      "Solver Type", "Step Size", "Term Iter Max", "Use Single Reduction",
      "User Defined Residual Scaling", "User Status Tests", "User Status Tests Combo Type",
      "VerboseObject"};
  // clang-format on
  return keys;
}

Replaced replacedBy(const Teuchos::ParameterList& list) {
  if (list.isType<std::string>(solverTypeKey)) {
    std::string name = " " + list.get<std::string>(solverTypeKey) + " ";
    for (char& letter : name) letter = static_cast<char>(std::toupper(letter & 0xff));
    if (name.find(" CG ") != std::string::npos) return Replaced::CG;
    return name.find("GMRES") != std::string::npos ? Replaced::Gmres : Replaced::Unknown;
  }
  if (list.isParameter("Num Recycled Blocks")) return Replaced::Unknown;
  if (list.isParameter("Assert Positive Definiteness")) return Replaced::CG;
  return list.isParameter("Maximum Restarts") ? Replaced::Gmres : Replaced::Unknown;
}

bool isForeignDefault(const Teuchos::ParameterList& list, const std::string& key) {
  // A verbosity sublist says nothing of the solver.
  const auto marks = [&](const std::string& name) {
    return name != "VerboseObject" && list.isParameter(name);
  };
  const bool size = key == "Num Blocks" || key == "Num Recycled Blocks" || key == "Block Size";
  if (!size || !list.isType<int>(key) ||
      std::none_of(foreignKeys().begin(), foreignKeys().end(), marks))
    return false;
  const int value = list.get<int>(key);
  // The defaults are 300 in GMRES, 50 and 5 in GCRODR, and 25 and 3 in RCG.
  const bool recycles = list.isParameter("Num Recycled Blocks");
  const bool rcg =
      recycles && !list.isParameter("Orthogonalization") && numberIn(list, "Num Blocks") == 25;
  if (key == "Num Blocks") return value == (!recycles ? 300 : rcg ? 25 : 50);
  if (key == "Num Recycled Blocks") return value == (rcg ? 3 : 5);
  return value == 1;
}

std::optional<Remark> warningFor(const Teuchos::ParameterList& list, const std::string& key) {
  const auto ignored = [&](const char* instead) {
    return Remark{"\"" + key + "\" is ignored: " + instead, true};
  };
  if (key == "Residual Norm" && list.isType<std::string>(key) &&
      list.get<std::string>(key) != "TwoNorm")
    return ignored("the residual is always measured in the 2-norm");
  if (key == "Lambda" && numberIn(list, key) != 0)
    return ignored("this solver solves A x = b without damping");
  if (key == "Rel RHS Err" || key == "Rel Mat Err")
    return ignored("only \"Convergence Tolerance\" says when a system is solved");
  return std::nullopt;
}

}  // namespace EigBiCG
