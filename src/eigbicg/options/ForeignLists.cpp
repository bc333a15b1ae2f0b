#include "eigbicg/options/ForeignLists.hpp"

#include <BelosTypes.hpp>
#include <algorithm>
#include <cctype>
#include <regex>

#include "eigbicg/options/Refusal.hpp"

namespace EigBiCG {
namespace {

template <class... Types>
std::optional<double> firstOf(const Teuchos::ParameterEntry& entry) {
  std::optional<double> value;
  ((entry.isType<Types>() ? value = static_cast<double>(Teuchos::getValue<Types>(entry)) : value),
   ...);
  return value;
}

}  // namespace

const std::vector<std::string>& foreignKeys() {
  // clang-format off
  static const std::vector<std::string> keys = {
      "Adaptive Block Size", "Add Roots", "Assert Positive Definiteness", "Compute Ritz Values",
      "Compute Ritz Values on Fly", "Condition Limit", "Convergence Test Frequency", "Damp Poly",
      "Damped Poly", "Left Preconditioner If Unspecified",
      "Deflation Quorum", "Estimate Condition Number", "Explicit Residual Test",
      "Fold Convergence Detection Into Allreduce", "Implicit Tolerance Scale Factor",
      "Initialize Diagonal", "Keep Diagonal", "Keep Hessenberg", "Lambda",
      "Max Orthogonalization Passes", "Max Size For Condest", "Maximum Degree",
      "Maximum Restarts", "Num Deflated Blocks", "Num Saved Blocks", "Orthogonalization",
      "Orthogonalization Constant", "Orthogonalization Parameters", "Outer Solver",
      "Polynomial Tolerance", "Polynomial Type", "Random RHS",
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
      recycles && !list.isParameter("Orthogonalization") && numberIn(list, "Num Blocks") == 25.0;
  if (key == "Num Blocks") return value == (!recycles ? 300 : rcg ? 25 : 50);
  if (key == "Num Recycled Blocks") return value == (rcg ? 3 : 5);
  return value == 1;
}

void refuseOtherProblems(const Teuchos::ParameterList& list) {
  const auto differs = [&](const char* key, bool isUsual) {
    return list.isParameter(key) && !isUsual;
  };
  if (differs("Residual Norm", list.isType<std::string>("Residual Norm") &&
                                   list.get<std::string>("Residual Norm") == "TwoNorm"))
    refuse(R"("Residual Norm" must be "TwoNorm", which is the only norm that this solver has)");
  if (differs("Lambda", numberIn(list, "Lambda") == 0.0))
    refuse(R"("Lambda" must be 0, since this solver cannot damp. Keep LSQR for that problem)");
}

std::optional<double> numberIn(const Teuchos::ParameterEntry& entry) {
  return firstOf<int, long, long long, unsigned, unsigned long, double, float, Belos::MsgType,
                 Belos::OutputType>(entry);
}

std::optional<double> numberIn(const Teuchos::ParameterList& list, const std::string& key) {
  return list.isParameter(key) ? numberIn(list.getEntry(key)) : std::nullopt;
}

// LSQR stops at |r| <= (Rel RHS Err) |b| + (Rel Mat Err) |A| |x|, which the first term alone meets.
std::optional<double> leastSquaresTolerance(const Teuchos::ParameterList& list) {
  for (const char* key : {"Rel RHS Err", "Rel Mat Err"}) {
    if (numberIn(list, key) > 0.0) return numberIn(list, key);
  }
  return std::nullopt;
}

bool namesTolerance(const Teuchos::ParameterList& list) {
  if (!list.isParameter(toleranceKey)) return leastSquaresTolerance(list).has_value();
  return !list.getEntry(toleranceKey).isDefault() ||
         numberIn(list, toleranceKey) != defaultTolerance;
}

bool holdsTolerance(const std::string& name, const Teuchos::ParameterEntry& entry) {
  if (entry.isList()) {
    const auto& list = Teuchos::getValue<Teuchos::ParameterList>(entry);
    return std::any_of(list.begin(), list.end(),
                       [](const auto& item) { return holdsTolerance(item.first, item.second); });
  }
  static const std::regex tolerance(
      "((conv|convergence|r|rel|relative|res|residual|linear|solver|ksp)[ _.-]*){0,3}tol(erance)?",
      std::regex::icase);
  return std::regex_match(name, tolerance);
}

}  // namespace EigBiCG
