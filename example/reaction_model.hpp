// A nonlinear problem as NOX takes it: f(u) = A u + u^3 - g, where A is convection and diffusion.
// In a step of implicit Euler, it has the further term (u - the u before) / step.
#pragma once

#include <Thyra_StateFuncModelEvaluatorBase.hpp>
#include <Thyra_TpetraThyraWrappers.hpp>
#include <eigbicg/compat/Versions.hpp>

#include "model.hpp"

class ReactionModel : public Thyra::StateFuncModelEvaluatorBase<double> {
 public:
  using Matrix = Tpetra::CrsMatrix<double>;
  using Factory = Teuchos::RCP<const Thyra::LinearOpWithSolveFactoryBase<double>>;
  using Space = Teuchos::RCP<const Thyra::VectorSpaceBase<double>>;
  using Extraction = Thyra::TpetraOperatorVectorExtraction<double, MV::local_ordinal_type,
                                                           MV::global_ordinal_type, MV::node_type>;

  static constexpr double load = 200;

  ReactionModel(int side, Factory factory)
      : a_(modelMatrix(side)),
        space_(Thyra::createVectorSpace<double>(a_->getRangeMap())),
        factory_(std::move(factory)),
        area_(1.0 / (side + 1) / (side + 1)),
        before_(EigBiCG::localSize(*a_->getRangeMap())) {}

  Teuchos::RCP<Thyra::VectorBase<double>> zeros() const {
    auto u = Thyra::createMember(space_);
    u->assign(0.0);
    return u;
  }
  void beginStep(const Thyra::VectorBase<double>& before, double step) {
    const auto u = Extraction::getConstTpetraVector(Teuchos::rcpFromRef(before))->getData(0);
    before_.assign(u.begin(), u.end());
    rate_ = 1 / step;
  }

  Space get_x_space() const override { return space_; }
  Space get_f_space() const override { return space_; }
  Factory get_W_factory() const override { return factory_; }
  Teuchos::RCP<Thyra::LinearOpBase<double>> create_W_op() const override {
    const auto jacobian = Teuchos::rcp(new Matrix(a_->getCrsGraph()));
    jacobian->fillComplete();
    return Thyra::createLinearOp(Teuchos::RCP<OP>(jacobian), space_, space_);
  }
  InArgs<double> createInArgs() const override {
    InArgsSetup<double> arguments;
    arguments.setSupports(IN_ARG_x);
    return arguments;
  }
  InArgs<double> getNominalValues() const override { return createInArgs(); }

 private:
  OutArgs<double> createOutArgsImpl() const override {
    OutArgsSetup<double> arguments;
    arguments.setSupports(OUT_ARG_f);
    arguments.setSupports(OUT_ARG_W_op);
    return arguments;
  }

  void evalModelImpl(const InArgs<double>& in, const OutArgs<double>& out) const override {
    const auto x = Extraction::getConstTpetraVector(in.get_x());
    if (!out.get_f().is_null()) residual(*x, *Extraction::getTpetraVector(out.get_f()));
    if (!out.get_W_op().is_null())
      jacobian(*x, dynamic_cast<Matrix&>(*Extraction::getTpetraOperator(out.get_W_op())));
  }

  void residual(const MV& x, MV& f) const {
    a_->apply(x, f);
    const auto u = x.getData(0);
    const auto values = f.getDataNonConst(0);
    for (int i = 0; i < u.size(); ++i)
      values[i] += area_ * (u[i] * u[i] * u[i] - load + rate_ * (u[i] - before_[i]));
  }

  void jacobian(const MV& x, Matrix& w) const {
    const auto u = x.getData(0);
    w.resumeFill();
    Kokkos::deep_copy(w.getLocalMatrixDevice().values, a_->getLocalMatrixDevice().values);
    for (int i = 0; i < u.size(); ++i) {
      const double slope = area_ * (3 * u[i] * u[i] + rate_);
      w.sumIntoLocalValues(i, 1, &slope, &i);
    }
    w.fillComplete();
  }

  Teuchos::RCP<const Matrix> a_;
  Space space_;
  Factory factory_;
  double area_;
  std::vector<double> before_;
  double rate_ = 0;
};
