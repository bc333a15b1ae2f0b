#include <MueLu_Amesos2Smoother.hpp>
#include <MueLu_DirectSolver.hpp>
#include <MueLu_Hierarchy.hpp>
#include <MueLu_Ifpack2Smoother.hpp>
#include <MueLu_Level.hpp>
#include <MueLu_RefMaxwell.hpp>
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

// Belos' adapters need Xpetra's headers before them.
#include <BelosMueLuAdapter.hpp>
#include <BelosXpetraAdapterOperator.hpp>

#include "eigbicg/readers/CoarseSolve.hpp"
#include "eigbicg/readers/Members.hpp"
#include "eigbicg/readers/Readers.hpp"
#include "eigbicg/tpetra/XpetraBackend.hpp"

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
using RefMaxwell = MueLu::RefMaxwell<EIGBICG_TYPES>;
using LevelSmoother = MueLu::SmootherBase<EIGBICG_TYPES>;
using LevelOperator = Xpetra::Operator<EIGBICG_TYPES>;
using LevelImport =
    Xpetra::Import<Map::local_ordinal_type, Map::global_ordinal_type, Map::node_type>;

/// The operator behind MueLu's adapters.
const Teuchos::Describable& behindAdapters(const Teuchos::Describable& op) {
  const auto* tpetra = dynamic_cast<const MueLu::TpetraOperator<EIGBICG_TYPES>*>(&op);
  if (tpetra && !tpetra->GetOperator().is_null()) return *tpetra->GetOperator();
#ifdef EIGBICG_READS_THYRA
  if (const auto* thyra = dynamic_cast<const Thyra::XpetraLinearOp<EIGBICG_TYPES>*>(&op))
    return *thyra->getConstXpetraOperator();
#endif
  return op;
}

RCP<Hierarchy> hierarchyOf(const Teuchos::Describable& given) {
  const Teuchos::Describable& op = behindAdapters(given);
  if (const auto* tpetra = dynamic_cast<const MueLu::TpetraOperator<EIGBICG_TYPES>*>(&op))
    return tpetra->GetHierarchy();
  if (const auto* hierarchy = dynamic_cast<const Hierarchy*>(&op))
    return Teuchos::rcp(const_cast<Hierarchy*>(hierarchy), false);
  const auto* xpetra = dynamic_cast<const MueLu::XpetraOperator<EIGBICG_TYPES>*>(&op);
  return xpetra ? xpetra->GetHierarchy() : Teuchos::null;
}

RCP<const Tpetra::CrsMatrix<double>> toCrs(const RCP<const LevelOperator>& op) {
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
    inner = Members::chosenSolver<const LevelSmoother*>(*chooser);
  if (const auto* direct = dynamic_cast<const MueLu::Amesos2Smoother<EIGBICG_TYPES>*>(inner))
    return !Teuchos::ParameterList(direct->GetParameterList()).get("fix nullspace", false);
#endif
  return false;
}

/// Reads matrices and smoothers, and collects what is known of them.
class PartReader {
 public:
  explicit PartReader(RealSources& sources) : sources_(sources) {}

  Reading<double> finish(const std::string& name, Smoother<double> whole) {
    reading_.name = name + (reading_.callsUnknown ? " around a smoother's own apply" : "");
    reading_.smoother = std::move(whole);
    return reading_;
  }
  bool hasReadSmoother() const { return hasReadSmoother_; }

  SourcePointer<double> source(const RCP<LevelOperator>& op) {
    return sourceOfMatrix(toCrs(op), sources_);
  }

  /// One that cannot be read becomes a stage that calls it.
  Smoother<double> smoother(const RCP<LevelSmoother>& given, const RCP<LevelOperator>& matrix,
                            bool coarsest) {
    if (given.is_null()) return nullptr;
    const auto ifpack2 = ifpack2Of(given);
    if (const auto known = ifpack2.is_null() ? std::nullopt : readIfPossible(*ifpack2)) {
      hasReadSmoother_ = true;
      const Smoother<double> method = reading_.include(*known);
      return ifpack2->supportsZeroStartingSolution() ? method : correcting(source(matrix), method);
    }
    if (!coarsest || !ifpack2.is_null()) reading_.callsUnknown = true;
    return correcting(source(matrix), solveBy(given, matrix));
  }

 private:
  static RCP<Ifpack2::Preconditioner<EIGBICG_TYPES>> ifpack2Of(RCP<LevelSmoother> smoother) {
    if (auto* chooser = dynamic_cast<MueLu::TrilinosSmoother<EIGBICG_TYPES>*>(smoother.get()))
      smoother = chooser->getSmoother();
    auto* ifpack2 = dynamic_cast<MueLu::Ifpack2Smoother<EIGBICG_TYPES>*>(smoother.get());
    return ifpack2 ? ifpack2->getPreconditioner() : Teuchos::null;
  }

  std::optional<Reading<double>> readIfPossible(const Teuchos::Describable& ifpack2) {
    try {
      return readIfpack2(ifpack2, sources_);
    } catch (const Unreadable&) {
      return std::nullopt;
    }
  }

  Smoother<double> solveBy(const RCP<LevelSmoother>& solver, const RCP<LevelOperator>& matrix) {
    using Vectors = Tpetra::MultiVector<double>;
    const auto solve = [solver](const RCP<Vectors>& b, const RCP<Vectors>& x) {
      Xpetra::TpetraMultiVector<EIGBICG_TYPES> solutions(x);
      solver->Apply(solutions, Xpetra::TpetraMultiVector<EIGBICG_TYPES>(b), true);
    };
    return reading_.include(readCoarseSolve(toCrs(matrix), solve, takesSeveralColumns(*solver)));
  }

  RealSources& sources_;
  Reading<double> reading_;
  bool hasReadSmoother_ = false;
};

class HierarchyReader {
 public:
  static Smoother<double> read(const RCP<Hierarchy>& hierarchy, PartReader& parts) {
    return HierarchyReader(hierarchy, parts).cycle(0);
  }

 private:
  HierarchyReader(RCP<Hierarchy> hierarchy, PartReader& parts)
      : hierarchy_(std::move(hierarchy)), parts_(parts) {}

  /// What a level keeps under a name, or null.
  template <class Object>
  RCP<Object> take(int level, const char* name) {
    MueLu::Level& keeper = *hierarchy_->GetLevel(level);
    return keeper.IsAvailable(name) ? keeper.Get<RCP<Object>>(name) : RCP<Object>();
  }

  /// The cycle from a level down. A rank that repartitioning has left out gets an empty one.
  Smoother<double> cycle(int level) {
    const RCP<LevelOperator> matrix = take<LevelOperator>(level, "A");
    if (matrix.is_null())
      return [](Plan<double>& plan, Value b, Value) { return plan.add({{{b}}}); };
    const bool coarsest = level + 1 == hierarchy_->GetNumLevels();
    const RCP<LevelSmoother> first = take<LevelSmoother>(level, "PreSmoother");
    const RCP<LevelSmoother> last = take<LevelSmoother>(level, "PostSmoother");
    const Smoother<double> before = parts_.smoother(first, matrix, coarsest);
    const Smoother<double> after =
        last.get() == first.get() ? before : parts_.smoother(last, matrix, coarsest);
    if (!coarsest)
      return inTurn<double>({before, coarseCorrection(level, parts_.source(matrix)), after});
    if (before || after) return inTurn<double>({before, after});
    return [](Plan<double>& plan, Value b, Value) { return plan.add({{{b}}}); };
  }

  Smoother<double> coarseCorrection(int level, const SourcePointer<double>& matrix) {
    const RCP<LevelOperator> scaled = take<LevelOperator>(level + 1, "Pbar");
    const Operand<double> up{
        parts_.source(scaled.is_null() ? take<LevelOperator>(level + 1, "P") : scaled)};
    const Operand<double> down =
        hierarchy_->GetImplicitTranspose()
            ? Operand<double>{up.source, {}, true}
            : Operand<double>{parts_.source(take<LevelOperator>(level + 1, "R"))};
    const bool twice = hierarchy_->GetCycle() == MueLu::WCYCLE &&
                       Members::firstLevelOfW<int>(*hierarchy_) >= level;
    Smoother<double> below = repeated(cycle(level + 1), twice ? 2 : 1);
    const RCP<const LevelImport> rebalance = take<const LevelImport>(level + 1, "Importer");
    if (!rebalance.is_null() && !Members::rebalancesTransfers<bool>(*hierarchy_)) {
      const SourcePointer<double> import = sourceOfImport<double>(
          dynamic_cast<const Xpetra::TpetraImport<Map::local_ordinal_type, Map::global_ordinal_type,
                                                  Map::node_type>&>(*rebalance)
              .getTpetra_Import());
      below = transferred<double>(nullptr, {import}, below, {import, {}, true});
    }
    return transferred(matrix, down, below, up, Members::correctionScaling<double>(*hierarchy_));
  }

  RCP<Hierarchy> hierarchy_;
  PartReader& parts_;
};

/// A smoother on the edges, and between its two runs the cycles on the nodes' vector fields and on
/// the gradients, side by side.
Smoother<double> readRefMaxwell(const RefMaxwell& maxwell, PartReader& parts) {
  using Operator = RCP<LevelOperator>;
  if (Members::maxwellMode<std::string>(maxwell) != "additive" ||
      Members::usesHiptmair<bool>(maxwell, false) ||
      !Members::fieldImporter<RCP<const LevelImport>>(maxwell).is_null() ||
      !Members::gradientImporter<RCP<const LevelImport>>(maxwell).is_null())
    throw Unreadable("it is not additive, or is repartitioned, or smooths by Hiptmair's method");
  const auto matrix = Members::edgeMatrix<Operator>(maxwell);
  const auto through = [&](const Operator& prolongation, const RCP<Hierarchy>& hierarchy,
                           int cycles) {
    if (hierarchy.is_null()) throw Unreadable("one of its parts is no hierarchy");
    const Operand<double> up{parts.source(prolongation)};
    return transferred<double>(nullptr, {up.source, {}, true},
                               repeated(HierarchyReader::read(hierarchy, parts), cycles), up);
  };
  const Smoother<double> fields = through(Members::fieldProlongation<Operator>(maxwell),
                                          Members::fieldHierarchy<RCP<Hierarchy>>(maxwell),
                                          Members::fieldCycles<int>(maxwell, 1));
  const Smoother<double> gradients = through(Members::gradient<Operator>(maxwell),
                                             Members::gradientHierarchy<RCP<Hierarchy>>(maxwell),
                                             Members::gradientCycles<int>(maxwell, 1));
  const Smoother<double> both = [=](Plan<double>& plan, Value b, Value /*x*/) {
    const Value first = fields(plan, b, nothing);
    return plan.update(first, gradients(plan, b, nothing));
  };
  return inTurn<double>(
      {parts.smoother(Members::preSmoother<RCP<LevelSmoother>>(maxwell), matrix, false),
       correcting(parts.source(matrix), both),
       parts.smoother(Members::postSmoother<RCP<LevelSmoother>>(maxwell), matrix, false)});
}

}  // namespace

std::optional<Reading<double>> readMueLu(const Teuchos::Describable& op, RealSources& sources) {
  PartReader parts(sources);
  if (const auto* maxwell = dynamic_cast<const RefMaxwell*>(&behindAdapters(op)))
    return parts.finish("RefMaxwell", readRefMaxwell(*maxwell, parts));
  const RCP<Hierarchy> hierarchy = hierarchyOf(op);
  if (hierarchy.is_null()) return std::nullopt;
  const Smoother<double> cycle = HierarchyReader::read(hierarchy, parts);
  if (hierarchy->GetNumLevels() == 1 && !parts.hasReadSmoother())
    throw Unreadable("it has one level, whose solver has no stages");
  return parts.finish(
      hierarchy->GetCycle() == MueLu::WCYCLE ? "MueLu's W-cycle" : "MueLu's V-cycle", cycle);
}

RCP<const Tpetra::RowMatrix<double>> matrixOfMueLu(const Teuchos::Describable& op) {
  const RCP<Hierarchy> hierarchy = hierarchyOf(op);
  if (hierarchy.is_null() || !hierarchy->GetLevel(0)->IsAvailable("A")) return Teuchos::null;
  return toCrs(hierarchy->GetLevel(0)->Get<RCP<LevelOperator>>("A"));
}

RCP<Tpetra::MultiVector<double>> tpetraOf(const XpetraVectors& vectors) {
  const auto* wrapper = dynamic_cast<const Xpetra::TpetraMultiVector<EIGBICG_TYPES>*>(&vectors);
  return wrapper ? wrapper->getTpetra_MultiVector() : Teuchos::null;
}

RCP<XpetraVectors> xpetraOf(const RCP<Tpetra::MultiVector<double>>& vectors) {
  return Teuchos::rcp(new Xpetra::TpetraMultiVector<EIGBICG_TYPES>(vectors));
}

const Teuchos::Describable* contentsOf(const Belos::OperatorT<XpetraVectors>& op) try {
  if (const auto* cycle = dynamic_cast<const Belos::MueLuOp<EIGBICG_TYPES>*>(&op))
    return Members::hierarchy<RCP<Hierarchy>>(*cycle).get();
  const auto* wrapper = dynamic_cast<const Belos::XpetraOp<EIGBICG_TYPES>*>(&op);
  if (wrapper == nullptr) return nullptr;
  const RCP<const LevelOperator> inner = wrapper->getOperator();
  if (!dynamic_cast<const Xpetra::CrsMatrixWrap<EIGBICG_TYPES>*>(inner.get())) return inner.get();
  return toCrs(inner).get();
} catch (const Unreadable&) {
  return nullptr;
}

bool isMueLu(const Teuchos::Describable& op) { return !hierarchyOf(op).is_null(); }

}  // namespace EigBiCG
