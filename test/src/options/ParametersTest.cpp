#include "eigbicg/options/Parameters.hpp"

#include <gmock/gmock.h>

#include <BelosTypes.hpp>
#include <sstream>

#include "eigbicg/io/bytes/LineReader.hpp"
#include "eigbicg/memory/Sizes.hpp"
#include "eigbicg/options/ParameterTable.hpp"

namespace EigBiCG::Test {
namespace {

using testing::AllOf;
using testing::HasSubstr;
using List = Teuchos::ParameterList;

std::string refusal(const List& list) {
  Parameters parameters;
  try {
    parameters.change(list);
  } catch (const Teuchos::Exceptions::InvalidParameter& error) {
    EXPECT_TRUE(Teuchos::haveSameValues(*parameters.current(), *parameters.valid()));
    return error.what();
  }
  return "accepted";
}

TEST(Parameters, BadListsAreRefusedWithTheirCause) {
  EXPECT_THAT(refusal(List().set("Block Size", 4).set("Maximum Iteratons", 5)),
              HasSubstr("Did you mean \"Maximum Iterations\""));
  EXPECT_THAT(refusal(List().set("Num Eigenvectors", 6).set("Num Blocks", 12)),
              AllOf(HasSubstr("Num Eigenvectors"), HasSubstr("Num Blocks"), HasSubstr("m > 2k")));
  EXPECT_THAT(refusal(List().set("Deflation", "Some")), HasSubstr("\"Projected\""));
  EXPECT_THAT(refusal(List().set("Convergence Tolerance", std::nan(""))),
              HasSubstr("Convergence Tolerance"));
  EXPECT_THAT(refusal(List().set("Convergence Tolerance", -1.0)), HasSubstr("from 0"));
  EXPECT_THAT(refusal(List().set("Num Blocks", 40.5)), HasSubstr("whole number"));
  EXPECT_THAT(refusal(List().set("Hermitian", "yes")), HasSubstr("true or false"));
  EXPECT_THAT(refusal(List().set("Num Blocks", "many")), HasSubstr("a number"));
}

TEST(Parameters, AListIsAChange) {
  Parameters parameters;
  parameters.change(
      List().set("Num Blocks", 50).set("Verbosity", Belos::Warnings).set("Deflation", "projected"));
  parameters.change(List().set("Convergence Tolerance", 1e-10));
  parameters.change(*parameters.current());
  EXPECT_EQ(parameters.current()->get<double>("Convergence Tolerance"), 1e-10);
  EXPECT_EQ(parameters.current()->get<std::string>("Deflation"), "Projected");
  EXPECT_EQ(parameters.options().windowSize(), 50);
  EXPECT_EQ(parameters.options().verbosity, Belos::Warnings);
  EXPECT_EQ(parameters.valid()->get<int>("Num Blocks"), automatic);
}

TEST(Parameters, AnotherSolversDefaultSizesCountAsUnset) {
  const auto sizes = [](const List& list) {
    Parameters parameters;
    parameters.change(list);
    const Options& options = parameters.options();
    return std::vector{options.blockSize, options.windowSize(), options.spaceSize};
  };
  const List gcrodr =
      List().set("Block Size", 1).set("Num Blocks", 50).set("Num Recycled Blocks", 5);
  EXPECT_THAT(sizes(gcrodr), testing::ElementsAre(1, 50, 5));
  const List foreign = List(gcrodr).set("Maximum Restarts", 100);
  EXPECT_THAT(sizes(foreign), testing::Each(automatic));
  EXPECT_THAT(sizes(List(foreign).set("Num Recycled Blocks", 20)),
              testing::ElementsAre(automatic, automatic, 20));
  const List gmres = List().set("Orthogonalization", "ICGS").set("Num Blocks", 300);
  EXPECT_THAT(sizes(gmres), testing::Each(automatic));
}

TEST(Parameters, ARestartLengthIsNoWindowSize) {
  const auto window = [](List list) {
    Parameters parameters;
    parameters.change(list.set("Num Blocks", 30));
    return parameters.options().windowSize();
  };
  EXPECT_EQ(window(List()), automatic);
  EXPECT_EQ(window(List().set("Maximum Restarts", 9).set("Num Eigenvectors", 20)), automatic);
  EXPECT_EQ(window(List().set("Num Eigenvectors", 10)), 30);
  EXPECT_EQ(window(List().set("Maximum Restarts", 9).set("Num Recycled Blocks", 10)), 30);
}

TEST(Parameters, AnUnknownKeyDrawsAWarningUnlessItIsASlipInOneOfOurs) {
  Parameters parameters;
  parameters.change(List().set("number of equations", 3).set("Maximum Iterations", 7));
  EXPECT_EQ(parameters.options().maximumIterations, 7);
  ASSERT_EQ(parameters.options().remarks.size(), 1U);
  EXPECT_THAT(parameters.options().remarks[0].text, HasSubstr("number of equations"));
  EXPECT_THAT(refusal(List().set("Num Block", 3)), HasSubstr("Did you mean \"Num Blocks\""));
}

double toleranceOf(const List& list) {
  Parameters parameters;
  parameters.change(list);
  EXPECT_EQ(parameters.current()->get<double>("Convergence Tolerance"),
            parameters.options().tolerance);
  return parameters.options().tolerance;
}

List nested(const char* name, const List& inner) { return List().set(name, inner); }

TEST(Parameters, AToleranceIsFoundWhereAnotherSolverHasIt) {
  const List strict = List().set("Convergence Tolerance", 1e-13);
  EXPECT_EQ(toleranceOf(nested("Outer Solver Params", strict)), 1e-13);
  EXPECT_EQ(toleranceOf(nested("Outer Solver Params", strict).set("Convergence Tolerance", 1e-3)),
            1e-13);
  EXPECT_EQ(toleranceOf(List().set("Rel RHS Err", 1e-13).set("Lambda", 0.0)), 1e-13);
  const List belos = nested("Solver Types", nested("GCRODR", strict)).set("Solver Type", "GCRODR");
  EXPECT_EQ(toleranceOf(belos), 1e-13);
  EXPECT_EQ(toleranceOf(List(belos).set("Solver Type", "EigBiCG")), 1e-13);
  EXPECT_EQ(toleranceOf(List(belos).set("Convergence Tolerance", 1e-3)), 1e-3);
  // As in Belos, the sublist of a solver that is not chosen does not count.
  EXPECT_EQ(toleranceOf(List(belos).set("Solver Type", "MINRES")), 1e-8);
  for (const char* chosen : {"Belos", "EigBiCG"}) {
    EXPECT_EQ(toleranceOf(nested("Linear Solver Types", nested("Belos", belos))
                              .set("Linear Solver Type", chosen)),
              1e-13);
  }
}

TEST(Parameters, WhatCannotBeDoneOrIsInDoubtIsRefused) {
  const List strict = List().set("Convergence Tolerance", 1e-13);
  EXPECT_THAT(refusal(List().set("Lambda", 0.1)), HasSubstr("cannot damp"));
  EXPECT_THAT(refusal(List().set("Residual Norm", "OneNorm")), HasSubstr("TwoNorm"));
  EXPECT_THAT(refusal(nested("Outer Solver Params", List().set("Residual Norm", "InfNorm"))),
              HasSubstr("TwoNorm"));
  for (const List& stray :
       {List().set("Tolerance", 1e-13), List().set("rel tol", 1e-13), nested("GMRES", strict),
        nested("Linear Solver Types", nested("Belso", strict))}) {
    EXPECT_THAT(refusal(stray), HasSubstr("seems to give a tolerance"));
    EXPECT_EQ(refusal(List(stray).setParameters(strict)), "accepted");
  }
  EXPECT_EQ(refusal(nested("ILUT", List().set("fact: drop tolerance", 0.1))), "accepted");
  const List two = nested("Solver Types", nested("GCRODR", strict).set("MINRES", strict));
  EXPECT_THAT(refusal(List(two).set("Solver Type", "EigBiCG")), HasSubstr("Rename the sublist"));
  EXPECT_THAT(refusal(List(two).set("Solver Tpye", "MINRES")),
              HasSubstr("Did you mean \"Solver Type\""));
}

TEST(Parameters, WhatIsUnsetFitsWhatIsSet) {
  for (const List& list : {List(), List().set("Num Blocks", 3), List().set("Num Eigenvectors", 300),
                           List().set("Num Recycled Blocks", 2)}) {
    Parameters parameters;
    parameters.change(list);
    const Situation situation{100000, 8};
    const Sizes sizes(parameters.options(), situation);
    EXPECT_GT(sizes.window.size, 2 * sizes.window.wanted);
    EXPECT_GE(sizes.space, sizes.window.wanted);
    EXPECT_GE(sizes.window.wanted, 1);
  }
}

TEST(Parameters, TheReferencePageIsTheTable) {
  const std::string page = readText(EIGBICG_SOURCE_DIR "/docs/parameters.md");
  for (const Parameter& parameter : parameterTable()) {
    std::ostringstream row;
    row << std::boolalpha << "| `" << parameter.name << "` | ";
    std::visit([&](const auto& value) { row << value; }, parameter.fallback);
    row << " | ";
    for (const std::string& choice : parameter.choices)
      row << (&choice == parameter.choices.data() ? "" : ", ") << choice;
    if (parameter.most > 0) row << parameter.least << (parameter.most > 1e9 ? " or more" : " to ");
    if (parameter.most > 0 && parameter.most <= 1e9) row << parameter.most;
    row << " | " << parameter.help << " |\n";
    EXPECT_NE(page.find(row.str()), std::string::npos) << "missing row: " << row.str();
  }
}

TEST(Parameters, OnlyALackOfMemoryRulesOutPatches) {
  Situation huge{10000000, 8};
  huge.profile.cuttable = true;
  const Parameters parameters;
  EXPECT_TRUE(Sizes(parameters.options(), huge).fits(Rung::Known));
  huge.memory = 2e9;
  EXPECT_FALSE(Sizes(parameters.options(), huge).fits(Rung::Known));
}

}  // namespace
}  // namespace EigBiCG::Test
