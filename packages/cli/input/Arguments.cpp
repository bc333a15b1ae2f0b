#include "cli/input/Arguments.hpp"

#include <CLI/CLI.hpp>
#include <limits>
#include <map>

#include "cli/World.hpp"
#include "cli/input/PreconditionerChoice.hpp"
#include "eigbicg/Config.hpp"
#include "eigbicg/io/InputError.hpp"
#include "eigbicg/io/bytes/Fields.hpp"

namespace EigBiCG::Cli {
namespace {

CLI::Validator positive() {
  return {[](const std::string& text) {
            const std::optional<double> value = toReal(text);
            const bool good = value && *value > 0 && *value <= std::numeric_limits<int>::max();
            return good ? "" : excerpt(text) + " is not a positive number in range";
          },
          "POSITIVE"};
}

template <class Enum>
void addChoice(CLI::App& command, const std::string& flag, Enum& target,
               const std::map<std::string, Enum>& choices, const std::string& help) {
  command
      .add_option_function<std::string>(
          flag, [&target, choices](const std::string& name) { target = choices.at(name); }, help)
      ->check(CLI::IsMember(choices));
}

void addInputOptions(CLI::App& command, Arguments& arguments) {
  command
      .add_option("MATRIX", arguments.matrices,
                  "A matrix file, FILE:NAME for one of several in a file, or gallery:SPEC such as "
                  "gallery:convdiff2d,l=50,beta=1. Several are solved in turn, as are those in a "
                  "folder of Write Systems")
      ->required();
  auto* rhs = command.add_option(
      "--rhs", arguments.rhs,
      "A file of right-hand sides, one column a system; or a file for each matrix");
  command
      .add_option("--random-rhs", arguments.randomRhs, "Solve this many random right-hand sides")
      ->check(positive())
      ->excludes(rhs);
  command.add_option("--seed", arguments.seed, "The seed of the random right-hand sides")
      ->capture_default_str();
  command
      .add_option("--systems", arguments.systems, "Solve only the first so many right-hand sides")
      ->check(positive());
  command.add_flag("--scale-rows", arguments.scaleRows,
                   "Divide each row of A and b by the size of its largest entry in A");
  command.add_flag("--mirror{symmetric}",
                   "The matrix file holds one triangle of a symmetric matrix; or say "
                   "--mirror=hermitian, --mirror=skew or --mirror=triangular");
  addChoice(command, "--first-column", arguments.hints.firstColumn,
            {{"index", FirstColumn::Index}, {"data", FirstColumn::Data}},
            "Whether the first column of a text table of right-hand sides holds the rows' numbers");
  addChoice(command, "--petsc-scalar", arguments.hints.petscScalar,
            {{"real", PetscScalar::DoubleReal},
             {"complex", PetscScalar::DoubleComplex},
             {"single-real", PetscScalar::SingleReal},
             {"single-complex", PetscScalar::SingleComplex}},
            "The numbers of a binary PETSc file [real or complex, in double precision]");
}

void addProblemOptions(CLI::App& command, Arguments& arguments) {
  addInputOptions(command, arguments);
  command
      .add_option("--tol", arguments.tolerance,
                  "The true residual to reach, relative to |b| [1e-8]")
      ->check(positive());
  command
      .add_option("--max-iters", arguments.maximumIterations,
                  "The most iterations for one system [20000]")
      ->check(CLI::Range(0, std::numeric_limits<int>::max()));
  command.add_option("--prec")
      ->description(
          "The preconditioner, applied on the right, as NAME or NAME:FILE; compare takes "
          "a list. The names: " +
          preconditionerNames() + " [none]")
      ->type_name("TEXT")
      ->delimiter(',')
      ->multi_option_policy(CLI::MultiOptionPolicy::TakeAll);
  command
      .add_option("--prec-params",
                  "An XML or YAML list for the preconditioner. For ifpack2, its \"Prec Type\" "
                  "names the type")
      ->type_name("TEXT");
  command.add_option("--prec-matrix", arguments.preconditionerMatrix,
                     "Build the preconditioner once, from this matrix. A real one lets every "
                     "--prec serve a complex problem");
  addChoice(command, "--rebuild-prec", arguments.rebuild,
            {{"always", Rebuild::Always}, {"auto", Rebuild::Auto}, {"never", Rebuild::Never}},
            "Whether each matrix of a sequence gets a new preconditioner, or only once keeping the "
            "last has cost as much [auto]");
  command.add_option("--near-null", arguments.nearNull,
                     "A file of vectors that the matrix nearly annihilates, such as rigid-body "
                     "modes, for this solver and for MueLu");
  command.add_option("--params", arguments.parameterFile,
                     "An XML or YAML list of solver parameters");
  command.add_option("--set", arguments.settings, "One solver parameter, as 'Name=value'")
      ->allow_extra_args(false);
  command.add_flag("--one-at-a-time", arguments.oneAtATime,
                   "Call solve() once a column, as a time stepper would");
  command.add_flag("--from-previous", arguments.fromPrevious,
                   "Start each system from the solution before it. It implies --one-at-a-time");
  command.add_option("--report", arguments.report, "Write a JSON report");
  command.add_option("--html", arguments.html, "Write the report as a self-contained page");
  command.add_option("--save-space", arguments.saveSpace, "Save the final space as HDF5");
  command.add_option("--load-space", arguments.loadSpace, "Start from a saved space");
}

void addSolve(CLI::App& app, Arguments& arguments) {
  CLI::App& solve = *app.add_subcommand("solve", "Solve A x = b for many b");
  addProblemOptions(solve, arguments);
  solve.add_option("--solver", arguments.solver, "This solver, or one of its peers in Belos")
      ->transform(CLI::IsMember({"eigbicg", "bicgstab", "gcrodr", "gmres", "block-gmres", "cg"},
                                CLI::ignore_case))
      ->capture_default_str();
  solve.add_option("--out", arguments.out,
                   "Write the solutions: as .npy or .mat by extension, or in Matrix Market format");
}

void addEigs(CLI::App& app, Arguments& arguments) {
  CLI::App& eigs =
      *app.add_subcommand("eigs", "Find the smallest eigenvalues, with left and right vectors");
  addProblemOptions(eigs, arguments);
  EigenRequest& request = arguments.eigenRequest;
  eigs.add_option("--solver", arguments.solver, "Only this solver finds eigenvalues")
      ->check(CLI::IsMember({"eigbicg"}));
  eigs.add_option("--count", request.count, "How many eigenvalues to find")
      ->check(positive())
      ->capture_default_str();
  eigs.add_option("--eig-tol", request.tolerance,
                  "The relative error bound that an eigenvalue must meet")
      ->check(positive())
      ->capture_default_str();
  addChoice(eigs, "--order", request.order,
            {{"magnitude", Order::SmallestMagnitude}, {"real", Order::SmallestRealPart}},
            "Smallest magnitude or smallest real part first");
  eigs.add_option("--out", arguments.out,
                  "Write the right eigenvectors, as solve writes solutions");
  eigs.add_option("--left-out", arguments.leftOut, "Write the left eigenvectors");
}

void addCompare(CLI::App& app, Arguments& arguments) {
  CLI::App& compare =
      *app.add_subcommand("compare", "Run the same systems through several solvers");
  addProblemOptions(compare, arguments);
  compare.add_option("--peers", arguments.peers, "The solvers to compare with")
      ->delimiter(',')
      ->allow_extra_args(false)
      ->check(CLI::IsMember(std::vector(arguments.peers)));
  compare
      .add_option("--peer-systems", arguments.peerSystems,
                  "Time a slow peer on this many systems, and scale")
      ->check(positive())
      ->capture_default_str();
  compare
      .add_option("--peer-seconds", arguments.peerSeconds,
                  "Neither scale nor stop a peer before it has run this long")
      ->check(positive())
      ->capture_default_str();
  compare
      .add_option("--patience", arguments.patience,
                  "Stop a peer that is this many times slower than the fastest Belos solver")
      ->check(positive())
      ->capture_default_str();
  compare
      .add_option("--peer-limit", arguments.peerLimit,
                  "Stop a peer that takes this many seconds a system")
      ->check(positive());
  compare.add_option("--out", arguments.out, "Write this solver's solutions, as solve does");
  compare.add_option("--belos-xml", arguments.belosXml,
                     "Write the list of the fastest iterative solver, for Belos' factory");
  compare.add_option("--stratimikos-xml", arguments.stratimikosXml,
                     "Write the fastest solver and its preconditioner as a list for Stratimikos");
}

void addGalleryAndPaper(CLI::App& app, Arguments& arguments) {
  CLI::App& gallery = *app.add_subcommand("gallery", "Write a model problem to a file");
  gallery
      .add_option("SPEC", arguments.matrices,
                  "convdiff2d or convdiff3d with l, beta; wilson with l, beta, mass, seed, sweeps")
      ->expected(1)
      ->required();
  gallery.add_option("--out", arguments.out, "The Matrix Market file to write")->required();

  CLI::App& paper = *app.add_subcommand("paper", "Run the experiments of the eigBiCG paper");
  paper.add_option("--out", arguments.out, "The folder for the tables and figures [eigbicg-paper]");
  paper.add_option("--orsreg", arguments.orsreg, "The matrix file orsreg_1");
  paper.add_option("--light-in-tissue", arguments.lightInTissue,
                   "The matrix file light_in_tissue, or a stand-in");
  auto* large = paper.add_flag("--large", arguments.large, "Add the 12^4 lattice");
  paper
      .add_flag("--quick", arguments.quick,
                "Use a 4^4 lattice in place of the paper's, to try the command")
      ->excludes(large);
  paper
      .add_option("--gauge-fields", arguments.gaugeFields,
                  "Only repeat the 8^4 deflation experiment, on this many gauge fields")
      ->check(positive());
}

Symmetry symmetryNamed(const std::string& name) {
  if (name == "symmetric") return Symmetry::Symmetric;
  if (name == "hermitian") return Symmetry::Hermitian;
  if (name == "skew") return Symmetry::SkewSymmetric;
  if (name == "triangular") return Symmetry::General;
  throw InputError("--mirror takes symmetric, hermitian, skew or triangular, not " + excerpt(name));
}

void checkEigs(const Arguments& arguments) {
  if (arguments.matrices.size() > 1) throw InputError("eigs takes one matrix");
  if (arguments.scaleRows)
    throw InputError("eigs does not take --scale-rows, which would change the eigenvalues");
  if (!arguments.rhs.empty())
    throw InputError(
        "eigs does not take --rhs, since it would miss the eigenvectors that those columns lack; "
        "it starts from random vectors, and --random-rhs says how many");
}

void checkPreconditionerMatrix(Arguments& arguments) {
  if (!arguments.preconditioned()) throw InputError("--prec-matrix needs --prec");
  if (arguments.rebuild == Rebuild::Always)
    throw InputError(
        "--prec-matrix gives one preconditioner, so it takes no --rebuild-prec always");
  if (arguments.scaleRows)
    throw InputError(
        "--prec-matrix takes no --scale-rows, after which the two matrices would not match");
  arguments.rebuild = Rebuild::Never;
}

}  // namespace

std::optional<Arguments> parseArguments(int argc, char** argv) {
  Arguments arguments;
  CLI::App app("Solves one sparse nonsymmetric system with many right-hand sides.", "eigbicg");
  app.footer("Exit status: 0 all converged, 1 some did not, 2 bad usage or input.");
  app.set_version_flag("--version", "eigbicg " EIGBICG_VERSION);
  app.require_subcommand(0, 1);
  addSolve(app, arguments);
  addEigs(app, arguments);
  addCompare(app, arguments);
  addGalleryAndPaper(app, arguments);
  try {
    app.parse(argc, argv);
  } catch (const CLI::Success& request) {
    app.exit(request, World::out());
    return std::nullopt;
  } catch (const CLI::ParseError& error) {
    throw InputError(std::string(error.what()) + " (see eigbicg --help)");
  }
  if (app.get_subcommands().empty()) throw InputError("a command is missing\n" + app.help());
  const CLI::App& command = *app.get_subcommands().front();
  arguments.command = command.get_name();
  if (const CLI::Option* entries = command.get_option_no_throw("--prec")) {
    arguments.preconditioners = parsePreconditioners(
        entries->results(), command.get_option("--prec-params")->as<std::string>());
  }
  const CLI::Option* mirror = command.get_option_no_throw("--mirror");
  if (mirror != nullptr && !mirror->empty())
    arguments.mirror = symmetryNamed(mirror->results().back());
  if (arguments.preconditioners.size() > 1 && arguments.command != "compare")
    throw InputError("only compare takes a list for --prec");
  if (arguments.command == "eigs") checkEigs(arguments);
  if (arguments.rhs.size() > 1 && arguments.rhs.size() != arguments.matrices.size()) {
    throw InputError("--rhs names " + std::to_string(arguments.rhs.size()) + " files for " +
                     std::to_string(arguments.matrices.size()) +
                     " matrices; give one file, or one for each");
  }
  if (!arguments.preconditionerMatrix.empty()) checkPreconditionerMatrix(arguments);
  arguments.oneAtATime = arguments.oneAtATime || arguments.fromPrevious;
  return arguments;
}

}  // namespace EigBiCG::Cli
