#include "eigbicg/stratimikos/Stratimikos.hpp"

#include <Teuchos_AbstractFactoryStd.hpp>
#include <Teuchos_ParameterListAcceptorDefaultBase.hpp>
#include <Teuchos_VerboseObjectParameterListHelpers.hpp>
#include <Thyra_PreconditionerFactoryBase.hpp>

#include "eigbicg/options/Parameters.hpp"
#include "eigbicg/stratimikos/ThyraSolver.hpp"

namespace EigBiCG {
namespace {

using Teuchos::RCP;
using Source = RCP<const Thyra::LinearOpSourceBase<double>>;
using Preconditioner = RCP<const Thyra::PreconditionerBase<double>>;
using PreconditionerFactory = RCP<Thyra::PreconditionerFactoryBase<double>>;
using Solver = Thyra::LinearOpWithSolveBase<double>;
using Use = Thyra::ESupportSolveUse;

class Factory : public Thyra::LinearOpWithSolveFactoryBase<double>,
                public Teuchos::ParameterListAcceptorDefaultBase {
 public:
  Factory() { list_.keepIn(state_); }

  void setParameterList(const RCP<Teuchos::ParameterList>& list) override {
    // A sublist that Stratimikos hands over keeps its parent alive, and so can show it.
    const auto parent =
        Teuchos::getOptionalEmbeddedObj<Teuchos::ParameterList, RCP<Teuchos::ParameterList>>(list);
    list_ = SolverList(*list, parent.get() != nullptr ? **parent : Teuchos::ParameterList());
    list_.keepIn(state_);
    kept_.clear();
    setMyParamList(list);
    Teuchos::readVerboseObjectSublist(list.get(), this);
  }
  // Stratimikos checks a user's list against this one, and may write it as XML.
  RCP<const Teuchos::ParameterList> getValidParameters() const override {
    const auto valid = Teuchos::parameterList(*Parameters().valid());
    valid->remove("Output Stream");
    valid->set(keptStateKey, true);
    valid->disableRecursiveValidation();
    return valid;
  }

  bool acceptsPreconditionerFactory() const override { return true; }
  void setPreconditionerFactory(const PreconditionerFactory& factory,
                                const std::string& name) override {
    factory_ = factory;
    factoryName_ = name;
  }
  PreconditionerFactory getPreconditionerFactory() const override { return factory_; }
  void unsetPreconditionerFactory(PreconditionerFactory* factory, std::string* name) override {
    if (factory) *factory = factory_;
    if (name) *name = factoryName_;
    factory_ = Teuchos::null;
  }
  bool supportsPreconditionerInputType(Thyra::EPreconditionerInputType type) const override {
    return type == Thyra::PRECONDITIONER_INPUT_TYPE_AS_OPERATOR || !factory_.is_null();
  }
  bool isCompatible(const Thyra::LinearOpSourceBase<double>& source) const override {
    return factory_.is_null() || factory_->isCompatible(source);
  }

  RCP<Solver> createOp() const override { return Teuchos::rcp(new ThyraSolver); }

  void initializeOp(const Source& source, Solver* op, Use use) const override {
    initializeApproxPreconditionedOp(source, Teuchos::null, op, use);
  }
  void initializeAndReuseOp(const Source& source, Solver* op) const override {
    ThyraSolver::Parts parts = own(op).parts();
    if (parts.preconditioner.is_null())
      return initializeOp(source, op, Thyra::SUPPORT_SOLVE_UNSPECIFIED);
    parts.source = source;
    parts.mayRebuild = false;
    initialize(op, parts);
  }
  void initializePreconditionedOp(const Source& source, const Preconditioner& preconditioner,
                                  Solver* op, Use use) const override {
    initialize(op, {source, Teuchos::null, preconditioner, nullptr, use});
  }
  void initializeApproxPreconditionedOp(const Source& source, const Source& approximation,
                                        Solver* op, Use use) const override {
    if (factory_.is_null())
      return initialize(op, {source, approximation, Teuchos::null, nullptr, use});
    const std::shared_ptr<MadePreconditioner> made = preconditionerFor(own(op), source);
    made->serve(approximation.is_null() ? source : approximation, list_.reusesPreconditioner);
    initialize(op, {source, approximation, made->object, made, use, list_.reusesPreconditioner});
  }
  void uninitializeOp(Solver* op, Source* source, Preconditioner* preconditioner,
                      Source* approximation, Use* use) const override {
    const ThyraSolver::Parts& parts = own(op).parts();
    if (source) *source = parts.source;
    if (preconditioner) *preconditioner = parts.made ? Teuchos::null : parts.preconditioner;
    if (approximation) *approximation = parts.approximation;
    if (use) *use = parts.use;
  }

 private:
  static ThyraSolver& own(Solver* op) { return dynamic_cast<ThyraSolver&>(*op); }
  /// The solver's own, or one that a destroyed solver has left for the same space, or a new one.
  std::shared_ptr<MadePreconditioner> preconditionerFor(const ThyraSolver& solver,
                                                        const Source& source) const {
    std::shared_ptr<MadePreconditioner> made = solver.parts().made;
    for (const auto& left : kept_.all<MadePreconditioner>()) {
      // One owner is the list that keeps it, and the other this loop.
      if (!made && left.use_count() == 2 && left->range.get() == source->getOp()->range().get())
        made = left;
    }
    if (made && made->factory.get() == factory_.get()) return made;
    made = std::make_shared<MadePreconditioner>();
    made->factory = factory_;
    made->object = factory_->createPrec();
    // The next solver knows how it has aged only from the kept state.
    if (list_.reusesPreconditioner && list_.keepsState()) {
      kept_.clear();
      kept_.keep(made);
    }
    return made;
  }
  void initialize(Solver* op, const ThyraSolver::Parts& parts) const {
    own(op).initialize(parts, list_);
    op->setOStream(getOStream());
    op->setVerbLevel(getVerbLevel());
  }

  /// What one solver has learned passes to the next that this factory makes.
  RCP<KeptState> state_ = keptState();
  /// The latest preconditioner, if that may pass on too.
  mutable KeptState kept_;
  SolverList list_;
  PreconditionerFactory factory_;
  std::string factoryName_;
};

}  // namespace

void enableEigBiCG(Stratimikos::DefaultLinearSolverBuilder& builder) {
  builder.setLinearSolveStrategyFactory(
      Teuchos::abstractFactoryStd<Thyra::LinearOpWithSolveFactoryBase<double>, Factory>(),
      "EigBiCG");
}

}  // namespace EigBiCG
