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
    initialize(op, parts);
  }
  void initializePreconditionedOp(const Source& source, const Preconditioner& preconditioner,
                                  Solver* op, Use use) const override {
    initialize(op, {source, Teuchos::null, preconditioner, Teuchos::null, use});
  }
  void initializeApproxPreconditionedOp(const Source& source, const Source& approximation,
                                        Solver* op, Use use) const override {
    RCP<Thyra::PreconditionerBase<double>> made = own(op).parts().made;
    if (!factory_.is_null()) {
      if (made.is_null()) made = factory_->createPrec();
      factory_->initializePrec(approximation.is_null() ? source : approximation, made.get());
    }
    initialize(op, {source, approximation, made, made, use});
  }
  void uninitializeOp(Solver* op, Source* source, Preconditioner* preconditioner,
                      Source* approximation, Use* use) const override {
    const ThyraSolver::Parts& parts = own(op).parts();
    if (source) *source = parts.source;
    if (preconditioner)
      *preconditioner = parts.made.is_null() ? parts.preconditioner : Teuchos::null;
    if (approximation) *approximation = parts.approximation;
    if (use) *use = parts.use;
  }

 private:
  static ThyraSolver& own(Solver* op) { return dynamic_cast<ThyraSolver&>(*op); }
  void initialize(Solver* op, const ThyraSolver::Parts& parts) const {
    own(op).initialize(parts, list_);
    op->setOStream(getOStream());
    op->setVerbLevel(getVerbLevel());
  }

  /// What one solver has learned passes to the next that this factory makes.
  RCP<KeptState> state_ = keptState();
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
