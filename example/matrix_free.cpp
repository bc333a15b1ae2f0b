// An operator with no matrix and no adjoint. The solver finds that out, and harvests by GMRES-DR.
#include <BelosEigBiCGTpetra.hpp>

#include "model.hpp"

/// One-dimensional convection and diffusion on each rank's own rows.
class Stencil : public OP {
 public:
  explicit Stencil(int rows) : map_(EigBiCG::makeMap(rows, Tpetra::getDefaultComm())) {}

  EigBiCG::MapPointer getDomainMap() const override { return map_; }
  EigBiCG::MapPointer getRangeMap() const override { return map_; }

  void apply(const MV& x, MV& y, Teuchos::ETransp mode, double alpha, double beta) const override {
    if (mode != Teuchos::NO_TRANS) throw std::logic_error("Stencil has no transpose");
    for (std::size_t j = 0; j < x.getNumVectors(); ++j) {
      const auto in = x.getData(j);
      const auto result = y.getDataNonConst(j);
      for (int i = 0; i < in.size(); ++i) {
        const double sum =
            2 * in[i] - (i > 0 ? 1.01 * in[i - 1] : 0) - (i + 1 < in.size() ? 0.99 * in[i + 1] : 0);
        result[i] = alpha * sum + (beta == 0 ? 0 : beta * result[i]);
      }
    }
  }

 private:
  EigBiCG::MapPointer map_;
};

int main(int argc, char** argv) {
  const Tpetra::ScopeGuard scope(&argc, &argv);
  const auto a = Teuchos::rcp(new Stencil(301));
  const auto x = Teuchos::rcp(new MV(a->getDomainMap(), 12));
  const auto problem =
      Teuchos::rcp(new Belos::LinearProblem<double, MV, OP>(a, x, randomColumns(*a, 12)));
  problem->setProblem();

  // It costs as much as three entries a row. Without this hint the solver would time it.
  const auto list = Teuchos::parameterList();
  list->set("Operator Cost", 3);
  // So few cheap systems would not be worth a harvest otherwise.
  list->set("Num Harvest Solves", 2);
  Belos::EigBiCGSolMgr<double, MV, OP> solver(problem, list);
  const bool converged = solver.solve() == Belos::Converged;
  for (const std::string& decision : solver.getDecisions()) out() << decision << '\n';
  return converged && solver.getSpaceDimension() > 0 ? 0 : 1;
}
