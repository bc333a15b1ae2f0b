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

#include "eigbicg/compat/Members.hpp"
#include "eigbicg/readers/CoarseSolve.hpp"
#include "eigbicg/readers/Fallback.hpp"
#include "eigbicg/readers/Readers.hpp"
#include "eigbicg/readers/XpetraContents.hpp"

namespace EigBiCG {
namespace {

using namespace Stages;
using Teuchos::RCP;
template <class Crs>
using Hierarchy = Like<MueLu::Hierarchy, Crs>;
template <class Crs>
using LevelSmoother = Like<MueLu::SmootherBase, Crs>;
template <class Crs>
using LevelOperator = Like<Xpetra::Operator, Crs>;
template <class Crs>
using LevelImport = IndexedLike<Xpetra::Import, Crs>;

/// The operator behind MueLu's adapters.
template <class Crs>
const Teuchos::Describable& behindAdapters(const Teuchos::Describable& op) {
  const auto* tpetra = dynamic_cast<const Like<MueLu::TpetraOperator, Crs>*>(&op);
  if (tpetra && !tpetra->GetOperator().is_null()) return *tpetra->GetOperator();
#ifdef EIGBICG_READS_THYRA
  if (const auto* thyra = dynamic_cast<const Like<Thyra::XpetraLinearOp, Crs>*>(&op))
    return *thyra->getConstXpetraOperator();
#endif
  return op;
}

template <class Crs>
RCP<Hierarchy<Crs>> hierarchyOf(const Teuchos::Describable& given) {
  const Teuchos::Describable& op = behindAdapters<Crs>(given);
  if (const auto* tpetra = dynamic_cast<const Like<MueLu::TpetraOperator, Crs>*>(&op))
    return tpetra->GetHierarchy();
  if (const auto* hierarchy = dynamic_cast<const Hierarchy<Crs>*>(&op))
    return Teuchos::rcp(const_cast<Hierarchy<Crs>*>(hierarchy), false);
  const auto* xpetra = dynamic_cast<const Like<MueLu::XpetraOperator, Crs>*>(&op);
  return xpetra ? xpetra->GetHierarchy() : Teuchos::null;
}

template <class Crs>
RCP<const Crs> toCrs(const RCP<const LevelOperator<Crs>>& op) {
  const auto* wrap = dynamic_cast<const Like<Xpetra::CrsMatrixWrap, Crs>*>(op.get());
  const auto* crs =
      wrap ? dynamic_cast<const Like<Xpetra::TpetraCrsMatrix, Crs>*>(wrap->getCrsMatrix().get())
           : nullptr;
  if (crs == nullptr) throw Unreadable("a level has an operator that is no CrsMatrix");
  return crs->getTpetra_CrsMatrix();
}

/// MueLu's direct solver takes only one column once it has fixed a null space.
template <class Crs>
bool takesSeveralColumns([[maybe_unused]] const LevelSmoother<Crs>& solver) {
#ifdef HAVE_MUELU_AMESOS2
  const LevelSmoother<Crs>* inner = &solver;
  if (const auto* chooser = dynamic_cast<const Like<MueLu::DirectSolver, Crs>*>(inner))
    inner = Members::chosenSolver<const LevelSmoother<Crs>*>(*chooser);
  if (const auto* direct = dynamic_cast<const Like<MueLu::Amesos2Smoother, Crs>*>(inner))
    return !Teuchos::ParameterList(direct->GetParameterList()).get("fix nullspace", false);
#endif
  return false;
}

/// Reads matrices and smoothers, and collects what is known of them.
template <class Crs>
class PartReader {
 public:
  explicit PartReader(CrsSources<Crs>& sources) : sources_(sources) {}

  Reading<double> finish(const std::string& name, Smoother<double> whole) {
    reading_.name = name + (reading_.callsUnknown ? " around a smoother's own apply" : "");
    reading_.smoother = std::move(whole);
    return reading_;
  }
  bool hasReadSmoother() const { return hasReadSmoother_; }

  SourcePointer<double> source(const RCP<LevelOperator<Crs>>& op) {
    return sourceOfMatrix(toCrs<Crs>(op), sources_);
  }

  /// One that cannot be read becomes a stage that calls it.
  Smoother<double> smoother(const RCP<LevelSmoother<Crs>>& given,
                            const RCP<LevelOperator<Crs>>& matrix, bool coarsest) {
    if (given.is_null()) return nullptr;
    const auto ifpack2 = ifpack2Of(given);
    Reading<double> call = solveBy(given, matrix);
    call.smoother = correcting(source(matrix), call.smoother);
    call.callsUnknown = !coarsest || !ifpack2.is_null();
    if (ifpack2.is_null()) return reading_.include(call);
    const auto read = [&] {
      Reading<double> known = Ifpack2Reader<Crs>::read(*ifpack2, sources_).value();
      if (!ifpack2->supportsZeroStartingSolution())
        known.smoother = correcting(source(matrix), known.smoother);
      hasReadSmoother_ = true;
      return known;
    };
    return reading_.include(readOr(read, call, toCrs<Crs>(matrix)->getComm()));
  }

 private:
  static RCP<Like<Ifpack2::Preconditioner, Crs>> ifpack2Of(RCP<LevelSmoother<Crs>> smoother) {
    if (auto* chooser = dynamic_cast<Like<MueLu::TrilinosSmoother, Crs>*>(smoother.get()))
      smoother = chooser->getSmoother();
    auto* ifpack2 = dynamic_cast<Like<MueLu::Ifpack2Smoother, Crs>*>(smoother.get());
    return ifpack2 ? ifpack2->getPreconditioner() : Teuchos::null;
  }

  static Reading<double> solveBy(const RCP<LevelSmoother<Crs>>& solver,
                                 const RCP<LevelOperator<Crs>>& matrix) {
    using Vectors = Like<Tpetra::MultiVector, Crs>;
    const auto solve = [solver](const RCP<Vectors>& b, const RCP<Vectors>& x) {
      Like<Xpetra::TpetraMultiVector, Crs> solutions(x);
      solver->Apply(solutions, Like<Xpetra::TpetraMultiVector, Crs>(b), true);
    };
    return CoarseSolves::read(toCrs<Crs>(matrix), solve, takesSeveralColumns<Crs>(*solver));
  }

  CrsSources<Crs>& sources_;
  Reading<double> reading_;
  bool hasReadSmoother_ = false;
};

template <class Crs>
class HierarchyReader {
 public:
  static Smoother<double> read(const RCP<Hierarchy<Crs>>& hierarchy, PartReader<Crs>& parts) {
    return HierarchyReader(hierarchy, parts).cycle(0);
  }

 private:
  HierarchyReader(RCP<Hierarchy<Crs>> hierarchy, PartReader<Crs>& parts)
      : hierarchy_(std::move(hierarchy)), parts_(parts) {}

  /// What a level keeps under a name, or null.
  template <class Object>
  RCP<Object> take(int level, const char* name) {
    MueLu::Level& keeper = *hierarchy_->GetLevel(level);
    return keeper.IsAvailable(name) ? keeper.Get<RCP<Object>>(name) : RCP<Object>();
  }

  /// The cycle from a level down. A rank that repartitioning has left out gets an empty one.
  Smoother<double> cycle(int level) {
    const RCP<LevelOperator<Crs>> matrix = take<LevelOperator<Crs>>(level, "A");
    if (matrix.is_null())
      return [](Plan<double>& plan, Value b, Value) { return plan.add({{{b}}}); };
    const bool coarsest = level + 1 == hierarchy_->GetNumLevels();
    const RCP<LevelSmoother<Crs>> first = take<LevelSmoother<Crs>>(level, "PreSmoother");
    const RCP<LevelSmoother<Crs>> last = take<LevelSmoother<Crs>>(level, "PostSmoother");
    const Smoother<double> before = parts_.smoother(first, matrix, coarsest);
    const Smoother<double> after =
        last.get() == first.get() ? before : parts_.smoother(last, matrix, coarsest);
    if (!coarsest)
      return inTurn<double>({before, coarseCorrection(level, parts_.source(matrix)), after});
    if (before || after) return inTurn<double>({before, after});
    return [](Plan<double>& plan, Value b, Value) { return plan.add({{{b}}}); };
  }

  Smoother<double> coarseCorrection(int level, const SourcePointer<double>& matrix) {
    const RCP<LevelOperator<Crs>> scaled = take<LevelOperator<Crs>>(level + 1, "Pbar");
    const Operand<double> up{
        parts_.source(scaled.is_null() ? take<LevelOperator<Crs>>(level + 1, "P") : scaled)};
    const Operand<double> down =
        hierarchy_->GetImplicitTranspose()
            ? Operand<double>{up.source, {}, true}
            : Operand<double>{parts_.source(take<LevelOperator<Crs>>(level + 1, "R"))};
    const bool twice = hierarchy_->GetCycle() == MueLu::WCYCLE &&
                       wCycleRepeats(level, Members::firstLevelOfW<int>(*hierarchy_));
    Smoother<double> below = repeated(cycle(level + 1), twice ? 2 : 1);
    const RCP<const LevelImport<Crs>> rebalance =
        take<const LevelImport<Crs>>(level + 1, "Importer");
    if (!rebalance.is_null() && !Members::rebalancesTransfers<bool>(*hierarchy_)) {
      const SourcePointer<double> import = sourceOfImport<double>(
          dynamic_cast<const IndexedLike<Xpetra::TpetraImport, Crs>&>(*rebalance)
              .getTpetra_Import());
      below = transferred<double>(nullptr, {import}, below, {import, {}, true});
    }
    return transferred(matrix, down, below, up, Members::correctionScaling<double>(*hierarchy_));
  }

  RCP<Hierarchy<Crs>> hierarchy_;
  PartReader<Crs>& parts_;
};

/// A smoother on the edges, and between its two runs the cycles on the nodes' vector fields and on
/// the gradients, side by side.
template <class Crs>
Smoother<double> readRefMaxwell(const Like<MueLu::RefMaxwell, Crs>& maxwell,
                                PartReader<Crs>& parts) {
  using Operator = RCP<LevelOperator<Crs>>;
  if (Members::maxwellMode<std::string>(maxwell) != "additive" ||
      Members::usesHiptmair<bool>(maxwell, false) ||
      !Members::fieldImporter<RCP<const LevelImport<Crs>>>(maxwell).is_null() ||
      !Members::gradientImporter<RCP<const LevelImport<Crs>>>(maxwell).is_null())
    throw Unreadable("it is not additive, or is repartitioned, or smooths by Hiptmair's method");
  const Operator matrix = maxwell.getJacobian();
  const auto through = [&](const Operator& prolongation, const RCP<Hierarchy<Crs>>& hierarchy,
                           int cycles) {
    if (hierarchy.is_null()) throw Unreadable("one of its parts is no hierarchy");
    const Operand<double> up{parts.source(prolongation)};
    return transferred<double>(nullptr, {up.source, {}, true},
                               repeated(HierarchyReader<Crs>::read(hierarchy, parts), cycles), up);
  };
  const Smoother<double> fields = through(Members::fieldProlongation<Operator>(maxwell),
                                          Members::fieldHierarchy<RCP<Hierarchy<Crs>>>(maxwell),
                                          Members::fieldCycles<int>(maxwell, 1));
  const Smoother<double> gradients =
      through(Members::gradient<Operator>(maxwell),
              Members::gradientHierarchy<RCP<Hierarchy<Crs>>>(maxwell),
              Members::gradientCycles<int>(maxwell, 1));
  const Smoother<double> both = [=](Plan<double>& plan, Value b, Value /*x*/) {
    const Value first = fields(plan, b, nothing);
    return plan.update(first, gradients(plan, b, nothing));
  };
  return inTurn<double>(
      {parts.smoother(Members::preSmoother<RCP<LevelSmoother<Crs>>>(maxwell), matrix, false),
       correcting(parts.source(matrix), both),
       parts.smoother(Members::postSmoother<RCP<LevelSmoother<Crs>>>(maxwell), matrix, false)});
}

}  // namespace

template <class Crs>
std::optional<Reading<double>> MueLuReader<Crs>::read(const Teuchos::Describable& op,
                                                      CrsSources<Crs>& sources) {
  PartReader<Crs> parts(sources);
  if (const auto* maxwell =
          dynamic_cast<const Like<MueLu::RefMaxwell, Crs>*>(&behindAdapters<Crs>(op)))
    return parts.finish("RefMaxwell", readRefMaxwell(*maxwell, parts));
  const RCP<Hierarchy<Crs>> hierarchy = hierarchyOf<Crs>(op);
  if (hierarchy.is_null()) return std::nullopt;
  const Smoother<double> cycle = HierarchyReader<Crs>::read(hierarchy, parts);
  if (hierarchy->GetNumLevels() == 1 && !parts.hasReadSmoother())
    throw Unreadable("it has one level, whose solver has no stages");
  return parts.finish(
      hierarchy->GetCycle() == MueLu::WCYCLE ? "MueLu's W-cycle" : "MueLu's V-cycle", cycle);
}

template <class Crs>
RCP<const RowsLike<Crs>> MueLuReader<Crs>::matrixOf(const Teuchos::Describable& op) {
  const RCP<Hierarchy<Crs>> hierarchy = hierarchyOf<Crs>(op);
  if (hierarchy.is_null() || !hierarchy->GetLevel(0)->IsAvailable("A")) return Teuchos::null;
  return toCrs<Crs>(hierarchy->GetLevel(0)->template Get<RCP<LevelOperator<Crs>>>("A"));
}

template <class Crs>
bool MueLuReader<Crs>::knows(const Teuchos::Describable& op) {
  return !hierarchyOf<Crs>(op).is_null();
}

#define EIGBICG_FOR(...) template struct MueLuReader<__VA_ARGS__>;
EIGBICG_FOR_EACH_MATRIX

// Xpetra's vectors reach the kernels with Tpetra's default types.
using DefaultMatrix = Tpetra::CrsMatrix<double>;

RCP<Tpetra::MultiVector<double>> tpetraOf(const XpetraVectors& vectors) {
  const auto* wrapper =
      dynamic_cast<const Like<Xpetra::TpetraMultiVector, DefaultMatrix>*>(&vectors);
  return wrapper ? wrapper->getTpetra_MultiVector() : Teuchos::null;
}

RCP<XpetraVectors> xpetraOf(const RCP<Tpetra::MultiVector<double>>& vectors) {
  return Teuchos::rcp(new Like<Xpetra::TpetraMultiVector, DefaultMatrix>(vectors));
}

const Teuchos::Describable* contentsOf(const Belos::OperatorT<XpetraVectors>& op) try {
  if (const auto* cycle = dynamic_cast<const Like<Belos::MueLuOp, DefaultMatrix>*>(&op))
    return Members::hierarchy<RCP<Hierarchy<DefaultMatrix>>>(*cycle).get();
  const auto* wrapper = dynamic_cast<const Like<Belos::XpetraOp, DefaultMatrix>*>(&op);
  if (wrapper == nullptr) return nullptr;
  const RCP<const LevelOperator<DefaultMatrix>> inner = wrapper->getOperator();
  if (!dynamic_cast<const Like<Xpetra::CrsMatrixWrap, DefaultMatrix>*>(inner.get()))
    return inner.get();
  return toCrs<DefaultMatrix>(inner).get();
} catch (const Unreadable&) {
  return nullptr;
}

}  // namespace EigBiCG
