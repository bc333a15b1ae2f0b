// A coarse solve for many ranks: E as a Tpetra matrix, and one cycle of MueLu on it as stages.
#include <MueLu_CreateTpetraPreconditioner.hpp>
#include <array>
#include <cstdlib>

#include "eigbicg/compat/Assembly.hpp"
#include "eigbicg/readers/Readers.hpp"

namespace EigBiCG {
namespace {

using namespace Patches;
using Teuchos::RCP;
using Map = Tpetra::Map<>;
using Number = Map::global_ordinal_type;
using Vectors = Tpetra::MultiVector<double>;

/// For each entry of E: those that a cycle reads, and the operations of MueLu's set-up.
constexpr double cycleEntries = 5;
constexpr double setUpOperations = 300;
/// A smaller level is solved directly, and a rank with fewer rows of one hands them to another.
constexpr std::int64_t fewRows = 300;

/// A zero on the diagonal becomes `typical`. It comes from a patch that nothing holds in place, and
/// MueLu would lose that row on its next level, and then write past the end of its arrays.
RCP<Tpetra::CrsMatrix<double>> assemble(const CoarseRows<double>& rows, const RCP<const Map>& map,
                                        double typical) {
  // It keeps the last level's factors finite where E is singular.
  constexpr double shift = 1e-10;
  const HostMatrix<double>& local = rows.matrix;
  return assembled<Tpetra::CrsMatrix<double>>(map, [&](int row, const auto& add) {
    double diagonal = 0;
    for (int k = local.starts[row]; k < local.starts[row + 1]; ++k) {
      if (local.columns[k] == row) {
        diagonal += local.values[k] * (1 + shift);
      } else {
        add(rows.numbers[local.columns[k]], local.values[k]);
      }
    }
    add(rows.numbers[row], diagonal == 0 ? typical : diagonal);
  });
}

Teuchos::ParameterList settingsFor(const CoarseRows<double>& rows, const RCP<const Map>& map) {
  const auto block = static_cast<int>(rows.vectors.size());
  Teuchos::ParameterList list;
  list.set("verbosity", "none")
      .set("number of equations", block)
      .set("coarse: max size", static_cast<int>(std::min(fewRows, rows.order / 2)));
  // Otherwise a graph that has fallen apart leaves an empty level, on which MueLu divides by zero.
  list.set("aggregation: preserve Dirichlet points", true);
  const auto nullSpace = Teuchos::rcp(new Vectors(map, block));
  // Where a vector vanishes on an aggregate, MueLu throws on that rank alone, and the others hang.
  constexpr double negligible = 1e-100;
  for (int j = 0; j < block; ++j) {
    std::transform(rows.vectors[j].begin(), rows.vectors[j].end(),
                   nullSpace->getDataNonConst(j).begin(),
                   [](double value) { return std::abs(value) < negligible ? negligible : value; });
  }
  list.sublist("user data").set("Nullspace", nullSpace);
#ifdef HAVE_MUELU_ZOLTAN2
  // With its number as the place of a patch, ranks hand their rows to those next in order.
  const auto patches =
      Teuchos::rcp(new Map(rows.order / block, rows.matrix.rows() / block, 0, map->getComm()));
  const auto places = Teuchos::rcp(new Vectors(patches, 1));
  for (int patch = 0; patch < localSize(*patches); ++patch)
    places->replaceLocalValue(patch, 0, static_cast<double>(patches->getGlobalElement(patch)));
  list.sublist("user data").set("Coordinates", places);
  list.set("repartition: enable", true)
      .set("repartition: start level", 1)
      .set("repartition: min rows per proc", static_cast<int>(fewRows));
#endif
  return list;
}

/// MueLu's set-up sets the verbosity of all its objects and seeds rand(), and both are the
/// application's too.
class GlobalsKept {
 public:
  GlobalsKept() : state_(initstate(1, scratch_.data(), scratch_.size())) {}
  GlobalsKept(const GlobalsKept&) = delete;
  GlobalsKept& operator=(const GlobalsKept&) = delete;
  ~GlobalsKept() {
    setstate(state_);
    MueLu::VerboseObject::SetDefaultVerbLevel(verbosity_);
  }

 private:
  alignas(std::int32_t) std::array<char, 128> scratch_{};
  char* state_;
  MueLu::VerbLevel verbosity_ = MueLu::VerboseObject::GetDefaultVerbLevel();
};

class MultigridMethod : public CoarseMethod<double> {
 public:
  MultigridMethod(RCP<const Teuchos::Comm<int>> comm, Ranks ranks)
      : comm_(std::move(comm)), ranks_(std::move(ranks)) {}

  double shareOf(double entries) const override { return entries / ranks_.size; }

  bool fits(const CoarseRows<double>& rows, double block, const Effort& most) const override {
    return cycleEntries * shareOf(block * block * ranks_.total(rows.matrix.starts.back())) <=
           most.entries;
  }

  std::optional<CoarseSolve<double>> prepare(CoarseRows<double> rows,
                                             const Effort& most) const override {
    double sizes = 0;
    for (const double value : rows.matrix.values) sizes += std::abs(value);
    const double meanRow = ranks_.total(sizes) / static_cast<double>(rows.order);
    if (!isFinite(meanRow) || meanRow == 0) return std::nullopt;
    const RCP<const Map> map(new Map(rows.order, rows.matrix.rows(), 0, comm_));
    const std::optional<Reading<double>> cycle = cycleFor(rows, map, meanRow);
    if (ranks_.total(cycle && cycle->hasAdjoint ? 0 : 1) > 0) return std::nullopt;
    for (const auto& work : cycle->collectiveWork) work();

    std::vector<Number> numbers(rows.numbers.begin(), rows.numbers.end());
    const RCP<const Map> reached(new Map(Teuchos::OrdinalTraits<Tpetra::global_size_t>::invalid(),
                                         Teuchos::ArrayView<const Number>(numbers), 0, comm_));
    const auto import =
        sourceOfImport<double>(RCP<const Tpetra::Import<>>(new Tpetra::Import<>(map, reached)));
    CoarseSolve<double> solve{
        [method = cycle->smoother, import](Stages::Plan<double>& plan, Stages::Value b,
                                           Stages::Value x) {
          return plan.product(import, method(plan, b, x));
        },
        {0, setUpOperations * shareOf(ranks_.total(rows.matrix.starts.back()))}};
    Stages::Plan<double> plan(rows.matrix.rows());
    solve.smoother(plan, Stages::input, Stages::nothing);
    double entries = 0;
    for (const Stages::Stage<double>& stage : plan.stages())
      entries += stage.matrix ? stage.matrix->entries() : 0;
    solve.effort.entries = shareOf(ranks_.total(entries));
    return solve.effort.entries <= most.entries ? std::optional(solve) : std::nullopt;
  }

 private:
  /// Nothing if MueLu cannot smooth E, which all ranks learn together from an eigenvalue estimate.
  static std::optional<Reading<double>> cycleFor(const CoarseRows<double>& rows,
                                                 const RCP<const Map>& map, double meanRow) {
    const RCP<Tpetra::Operator<double>> matrix = assemble(rows, map, meanRow);
    Teuchos::ParameterList list = settingsFor(rows, map);
    const GlobalsKept kept;
    try {
      CrsSources<Tpetra::CrsMatrix<double>> sources;
      return MueLuReader<Tpetra::CrsMatrix<double>>::read(
          *MueLu::CreateTpetraPreconditioner(matrix, list), sources);
    } catch (const std::bad_alloc&) {
      // The other ranks are still inside MueLu, so this one cannot go on with them.
      throw;
    } catch (const std::exception&) {
      return std::nullopt;
    }
  }

  RCP<const Teuchos::Comm<int>> comm_;
  Ranks ranks_;
};

}  // namespace

std::unique_ptr<CoarseMethod<double>> multigridMethod(const RCP<const Teuchos::Comm<int>>& comm,
                                                      const Ranks& ranks) {
  return std::make_unique<MultigridMethod>(comm, ranks);
}

}  // namespace EigBiCG
