#pragma once

#include <Teuchos_ParameterList.hpp>
#include <Thyra_LinearOpSourceBase.hpp>
#include <Thyra_LinearOpWithSolveFactoryBase.hpp>
#include <Thyra_PreconditionerBase.hpp>
#include <memory>

#include "eigbicg/stratimikos/MadePreconditioner.hpp"
#include "eigbicg/stratimikos/SolverList.hpp"

namespace EigBiCG {

/// The solver as a Thyra operator. Its space outlasts solves and re-initializations. A Tpetra
/// matrix, or blocks of such, runs on the fused kernels, and anything else through Belos' Thyra
/// adapter.
///
/// A solve's extraParameters hold the keys of Stratimikos' Belos adapter, and "Products",
/// "Space Dimension" and "Decisions".
class ThyraSolver : public Thyra::LinearOpWithSolveBase<double> {
 public:
  struct Parts {
    Teuchos::RCP<const Thyra::LinearOpSourceBase<double>> source;
    Teuchos::RCP<const Thyra::LinearOpSourceBase<double>> approximation;
    Teuchos::RCP<const Thyra::PreconditionerBase<double>> preconditioner;
    /// The preconditioner again, if the factory made it.
    std::shared_ptr<MadePreconditioner> made;
    Thyra::ESupportSolveUse use = Thyra::SUPPORT_SOLVE_UNSPECIFIED;
    /// Whether it is left to the solver when that one is built anew.
    bool mayRebuild = false;
  };

  ThyraSolver();
  ~ThyraSolver() override;

  void initialize(const Parts& parts, const SolverList& list);
  const Parts& parts() const { return parts_; }

  Teuchos::RCP<const Thyra::VectorSpaceBase<double>> range() const override;
  Teuchos::RCP<const Thyra::VectorSpaceBase<double>> domain() const override;

 protected:
  using Vectors = Thyra::MultiVectorBase<double>;
  using Criteria = Teuchos::Ptr<const Thyra::SolveCriteria<double>>;

  bool opSupportedImpl(Thyra::EOpTransp mode) const override;
  void applyImpl(Thyra::EOpTransp mode, const Vectors& x, const Teuchos::Ptr<Vectors>& y,
                 double alpha, double beta) const override;
  bool solveSupportsImpl(Thyra::EOpTransp mode) const override;
  bool solveSupportsNewImpl(Thyra::EOpTransp mode, Criteria criteria) const override;
  bool solveSupportsSolveMeasureTypeImpl(Thyra::EOpTransp mode,
                                         const Thyra::SolveMeasureType& measure) const override;
  Thyra::SolveStatus<double> solveImpl(Thyra::EOpTransp mode, const Vectors& b,
                                       const Teuchos::Ptr<Vectors>& x,
                                       Criteria criteria) const override;

 private:
  struct Managers;

  /// Gives the managers the preconditioner's operators, which a rebuild may replace.
  void fetchPreconditioner() const;
  template <class Solver, class MV>
  Thyra::SolveStatus<double> solveBy(Solver& solver, const Teuchos::ParameterList& list,
                                     const Teuchos::RCP<const MV>& b,
                                     const Teuchos::RCP<MV>& x) const;
  Teuchos::ParameterList parametersFor(const Criteria& criteria) const;

  Thyra::SolveStatus<double> solveToGeneralCriteria(
      Teuchos::ParameterList list, const Vectors& b, const Teuchos::Ptr<Vectors>& x,
      const Thyra::SolveCriteria<double>& criteria) const;

  Parts parts_;
  bool leftIfUnspecified_ = false;
  Teuchos::ParameterList parameters_;
  std::unique_ptr<Managers> managers_;
};

}  // namespace EigBiCG
