#include <MueLu_Amesos2Smoother.hpp>
#include <MueLu_DirectSolver.hpp>
#include <MueLu_Hierarchy.hpp>
#include <MueLu_Ifpack2Smoother.hpp>
#include <MueLu_Level.hpp>
#include <MueLu_SmootherBase.hpp>
#include <MueLu_TpetraOperator.hpp>
#include <MueLu_TrilinosSmoother.hpp>
#include <MueLu_XpetraOperator.hpp>
#include <Xpetra_TpetraImport.hpp>
// MueLu installs this header only with Stratimikos.
#if defined(HAVE_MUELU_THYRA) && __has_include(<Thyra_XpetraLinearOp.hpp>)
#include <Thyra_XpetraLinearOp.hpp>
#define EIGBICG_READS_THYRA
#endif

#include "eigbicg/readers/CoarseSolve.hpp"
#include "eigbicg/readers/Members.hpp"
#include "eigbicg/readers/Readers.hpp"

// Not all of these templates have defaults.
#define EIGBICG_TYPES                                                            \
  double, Tpetra::Map<>::local_ordinal_type, Tpetra::Map<>::global_ordinal_type, \
      Tpetra::Map<>::node_type

namespace EigBiCG {
namespace {

using namespace Stages;
using Teuchos::RCP;
using Map = Tpetra::Map<>;
using Hierarchy = MueLu::Hierarchy<EIGBICG_TYPES>;
using LevelSmoother = MueLu::SmootherBase<EIGBICG_TYPES>;
using LevelOperator = Xpetra::Operator<EIGBICG_TYPES>;
using LevelImport =
    Xpetra::Import<Map::local_ordinal_type, Map::global_ordinal_type, Map::node_type>;

RCP<Hierarchy> hierarchyOf(const Teuchos::Describable& op) {
  if (const auto* tpetra = dynamic_cast<const MueLu::TpetraOperator<EIGBICG_TYPES>*>(&op))
    return tpetra->GetHierarchy();
  if (const auto* xpetra = dynamic_cast<const MueLu::XpetraOperator<EIGBICG_TYPES>*>(&op))
    return xpetra->GetHierarchy();
#ifdef EIGBICG_READS_THYRA
  if (const auto* thyra = dynamic_cast<const Thyra::XpetraLinearOp<EIGBICG_TYPES>*>(&op))
    return hierarchyOf(*thyra->getConstXpetraOperator());
#endif
  return Teuchos::null;
}

RCP<const Tpetra::CrsMatrix<double>> toCrs(const RCP<LevelOperator>& op) {
  const auto* wrap = dynamic_cast<const Xpetra::CrsMatrixWrap<EIGBICG_TYPES>*>(op.get());
  const auto* crs =
      wrap ? dynamic_cast<const Xpetra::TpetraCrsMatrix<EIGBICG_TYPES>*>(wrap->getCrsMatrix().get())
           : nullptr;
  if (crs == nullptr) throw Unreadable("a level has an operator that is no CrsMatrix");
  return crs->getTpetra_CrsMatrix();
}

/// MueLu's direct solver takes only one column once it has fixed a null space.
bool takesSeveralColumns([[maybe_unused]] const LevelSmoother& solver) {
#ifdef HAVE_MUELU_AMESOS2
  const LevelSmoother* inner = &solver;
  if (const auto* chooser = dynamic_cast<const MueLu::DirectSolver<EIGBICG_TYPES>*>(inner))
    inner = EIGBICG_MEMBER(const LevelSmoother*, *chooser, s_.get());
  if (const auto* direct = dynamic_cast<const MueLu::Amesos2Smoother<EIGBICG_TYPES>*>(inner))
    return !Teuchos::ParameterList(direct->GetParameterList()).get("fix nullspace", false);
#endif
  return false;
}

Smoother<double> inTurn(const std::vector<Smoother<double>>& smoothers) {
  return [smoothers](Plan<double>& plan, Value b, Value x) {
    for (const Smoother<double>& smoother : smoothers) x = smoother ? smoother(plan, b, x) : x;
    return x;
  };
}

class HierarchyReader {
 public:
  HierarchyReader(const RCP<Hierarchy>& hierarchy, RealSources& sources)
      : hierarchy_(hierarchy), sources_(sources) {
    reading_.name = hierarchy->GetCycle() == MueLu::WCYCLE ? "MueLu's W-cycle" : "MueLu's V-cycle";
    reading_.smoother = cycle(0);
  }

  const Reading<double>& reading() const { return reading_; }

 private:
  /// What a level keeps under a name, or null.
  template <class Object>
  RCP<Object> take(int level, const char* name) {
    MueLu::Level& keeper = *hierarchy_->GetLevel(level);
    return keeper.IsAvailable(name) ? keeper.Get<RCP<Object>>(name) : RCP<Object>();
  }

  SourcePointer<double> source(const RCP<LevelOperator>& op) {
    return sourceOfMatrix(toCrs(op), sources_);
  }

  static RCP<Ifpack2::Preconditioner<EIGBICG_TYPES>> ifpack2Of(RCP<LevelSmoother> smoother) {
    if (auto* chooser = dynamic_cast<MueLu::TrilinosSmoother<EIGBICG_TYPES>*>(smoother.get()))
      smoother = chooser->getSmoother();
    auto* ifpack2 = dynamic_cast<MueLu::Ifpack2Smoother<EIGBICG_TYPES>*>(smoother.get());
    return ifpack2 ? ifpack2->getPreconditioner() : Teuchos::null;
  }

  Smoother<double> read(const RCP<LevelSmoother>& smoother, const RCP<LevelOperator>& matrix,
                        bool coarsest) {
    if (smoother.is_null()) return nullptr;
    const auto ifpack2 = ifpack2Of(smoother);
    if (ifpack2.is_null() && hierarchy_->GetNumLevels() == 1)
      throw Unreadable("it has one level, and so is a direct solve");
    if (ifpack2.is_null() && coarsest) return correcting(source(matrix), solveBy(smoother, matrix));
    if (ifpack2.is_null()) throw Unreadable("one of its smoothers is not Ifpack2's");
    const Smoother<double> method = reading_.include(readIfpack2(*ifpack2, sources_).value());
    return ifpack2->supportsZeroStartingSolution() ? method : correcting(source(matrix), method);
  }

  Smoother<double> solveBy(const RCP<LevelSmoother>& solver, const RCP<LevelOperator>& matrix) {
    using Vectors = Tpetra::MultiVector<double>;
    const auto solve = [solver](const RCP<Vectors>& b, const RCP<Vectors>& x) {
      Xpetra::TpetraMultiVector<EIGBICG_TYPES> solutions(x);
      solver->Apply(solutions, Xpetra::TpetraMultiVector<EIGBICG_TYPES>(b), true);
    };
    return reading_.include(readCoarseSolve(toCrs(matrix), solve, takesSeveralColumns(*solver)));
  }

  /// The cycle from a level down. A rank that repartitioning has left out gets an empty one.
  Smoother<double> cycle(int level) {
    const RCP<LevelOperator> matrix = take<LevelOperator>(level, "A");
    if (matrix.is_null())
      return [](Plan<double>& plan, Value b, Value) { return plan.add({{{b}}}); };
    const bool coarsest = level + 1 == hierarchy_->GetNumLevels();
    const RCP<LevelSmoother> first = take<LevelSmoother>(level, "PreSmoother");
    const RCP<LevelSmoother> last = take<LevelSmoother>(level, "PostSmoother");
    const Smoother<double> before = read(first, matrix, coarsest);
    const Smoother<double> after =
        last.get() == first.get() ? before : read(last, matrix, coarsest);
    if (!coarsest) return inTurn({before, coarseCorrection(level, source(matrix)), after});
    if (before || after) return inTurn({before, after});
    return [](Plan<double>& plan, Value b, Value) { return plan.add({{{b}}}); };
  }

  Smoother<double> coarseCorrection(int level, const SourcePointer<double>& matrix) {
    const RCP<LevelOperator> scaled = take<LevelOperator>(level + 1, "Pbar");
    const Operand<double> up{
        source(scaled.is_null() ? take<LevelOperator>(level + 1, "P") : scaled)};
    const Operand<double> down = hierarchy_->GetImplicitTranspose()
                                     ? Operand<double>{up.source, {}, true}
                                     : Operand<double>{source(take<LevelOperator>(level + 1, "R"))};
    const bool twice = hierarchy_->GetCycle() == MueLu::WCYCLE &&
                       EIGBICG_MEMBER(int, *hierarchy_, WCycleStartLevel_) >= level;
    Smoother<double> below = repeated(cycle(level + 1), twice ? 2 : 1);
    const RCP<const LevelImport> rebalance = take<const LevelImport>(level + 1, "Importer");
    if (!rebalance.is_null() && !EIGBICG_MEMBER(bool, *hierarchy_, doPRrebalance_)) {
      const SourcePointer<double> import = sourceOfImport<double>(
          dynamic_cast<const Xpetra::TpetraImport<Map::local_ordinal_type, Map::global_ordinal_type,
                                                  Map::node_type>&>(*rebalance)
              .getTpetra_Import());
      below = transferred<double>(nullptr, {import}, below, {import, {}, true});
    }
    return transferred(matrix, down, below, up,
                       EIGBICG_MEMBER(double, *hierarchy_, scalingFactor_));
  }

  RCP<Hierarchy> hierarchy_;
  RealSources& sources_;
  Reading<double> reading_;
};

}  // namespace

std::optional<Reading<double>> readMueLu(const Teuchos::Describable& op, RealSources& sources) {
  const RCP<Hierarchy> hierarchy = hierarchyOf(op);
  if (hierarchy.is_null()) return std::nullopt;
  return HierarchyReader(hierarchy, sources).reading();
}

bool isMueLu(const Teuchos::Describable& op) { return !hierarchyOf(op).is_null(); }

}  // namespace EigBiCG
