// Finds an absorbing spot in a medium, from what some receivers see of many sources. Each step of
// the descent solves with a new matrix and with its transpose, by one solver.
#include <BelosEigBiCGTpetra.hpp>
#include <Teuchos_Time.hpp>
#include <eigbicg/ifpack2/Ifpack2.hpp>

#include "model.hpp"

namespace {

using Field = Tpetra::Vector<double>;
constexpr int side = 40;
constexpr int sources = 16;

/// Convection and diffusion, with an absorption at each point.
struct Medium {
  void setAbsorption(const Field& absorption) {
    matrix = modelMatrix(side);
    matrix->resumeFill();
    const auto values = absorption.getData();
    for (int i = 0; i < values.size(); ++i) matrix->sumIntoLocalValues(i, 1, &values[i], &i);
    matrix->fillComplete();
    old = true;
  }

  MV solve(const MV& b, bool transposed) {
    MV x(b.getMap(), b.getNumVectors());
    const auto problem = Teuchos::rcp(new Belos::LinearProblem<double, MV, OP>(
        matrix, Teuchos::rcpFromRef(x), Teuchos::rcpFromRef(b)));
    if (old && solver.shouldRebuildPreconditioner(secondsToBuild)) buildPreconditioner();
    if (old)
      solver.offerRebuild(secondsToBuild, [&] { problem->setRightPrec(buildPreconditioner()); });
    problem->setRightPrec(ilu);
    problem->setProblem();
    solver.setProblem(problem);
    solver.setParameters(
        Teuchos::parameterList(Teuchos::ParameterList().set("Transposed", transposed)));
    if (solver.solve() != Belos::Converged) throw std::runtime_error("a solve has failed");
    return x;
  }

  Teuchos::RCP<const OP> buildPreconditioner() {
    const double start = Teuchos::Time::wallTime();
    ilu = EigBiCG::makeIfpack2("RILUK", {}, matrix);
    secondsToBuild = Teuchos::Time::wallTime() - start;
    old = false;
    return ilu;
  }

  Belos::EigBiCGSolMgr<double, MV, OP> solver;
  Teuchos::RCP<Tpetra::CrsMatrix<double>> matrix;
  Teuchos::RCP<const OP> ilu;
  double secondsToBuild = 0;
  /// Whether the matrix has changed since the ILU was built.
  bool old = true;
};

template <class Formula>
Field fieldOf(const EigBiCG::MapPointer& map, const Formula& formula) {
  Field field(map);
  const auto values = field.getDataNonConst();
  for (int i = 0; i < values.size(); ++i)
    values[i] = formula(map->getGlobalElement(i) % side, map->getGlobalElement(i) / side);
  return field;
}

}  // namespace

int main(int argc, char** argv) {
  const Tpetra::ScopeGuard scope(&argc, &argv);
  const auto map = modelMatrix(side)->getRangeMap();
  MV b(map, sources);
  for (int j = 0; j < sources; ++j)
    b.getVectorNonConst(j)->assign(
        fieldOf(map, [&](auto x, auto y) { return x == 4 + 2 * j && y == 5; }));
  const Field receivers = fieldOf(map, [](auto /*x*/, auto y) { return y == side - 6; });

  Medium medium;
  medium.setAbsorption(
      fieldOf(map, [](auto x, auto y) { return std::hypot(x - 25, y - 20) < 4 ? 0.02 : 0; }));
  const MV measured = medium.solve(b, false);

  Field absorption(map);
  std::vector<double> misfits;
  for (int step = 0; step < 12; ++step) {
    medium.setAbsorption(absorption);
    const MV u = medium.solve(b, false);
    MV errors(u, Teuchos::Copy);
    errors.update(-1, measured, 1);
    errors.elementWiseMultiply(1, receivers, MV(errors, Teuchos::Copy), 0);
    const MV adjoint = medium.solve(errors, true);

    Field gradient(map);
    double misfit = 0;
    for (int j = 0; j < sources; ++j) {
      gradient.elementWiseMultiply(-1, *adjoint.getVector(j), *u.getVector(j), 1);
      misfit += errors.getVector(j)->dot(*errors.getVector(j)) / 2;
    }
    out() << "step " << step << ": misfit " << misfits.emplace_back(misfit) << '\n';
    // Polyak's step, since the least misfit is zero
    absorption.update(-misfit / gradient.dot(gradient), gradient, 1);
  }
  return misfits.back() < misfits.front() / 100 ? 0 : 1;
}
