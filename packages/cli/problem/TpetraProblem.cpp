#include "cli/problem/TpetraProblem.hpp"

#include <Tpetra_Core.hpp>
#include <climits>

#include "cli/World.hpp"
#include "cli/problem/JobRunner.hpp"
#include "cli/problem/Preconditioner.hpp"
#include "eigbicg/gallery/TpetraGallery.hpp"
#include "eigbicg/io/formats/MatrixWriter.hpp"

namespace EigBiCG::Cli {
namespace {

template <class Scalar>
class TpetraProblem : public Problem {
 public:
  TpetraProblem(const ProblemData& data, const Arguments& arguments) {
    const MapPointer map =
        makeMap(data.sequence[0].matrix.outer.shape.rows, Tpetra::getDefaultComm());
    Teuchos::RCP<const MV> modes;
    if (data.nearNullSpace) modes = toTpetra<Scalar>(*data.nearNullSpace, map);
    int columns = 0;
    for (const auto& [name, matrix, rhs, rowExponents] : data.sequence) {
      names_.push_back(name);
      const int left = std::max(arguments.systems.value_or(INT_MAX) - columns, 0);
      if (!rhs) randomSystems_ += std::min(data.randomColumns, left);
      columns += rhs ? static_cast<int>(rhs->shape.cols) : data.randomColumns;
      systems_.push_back({toTpetra<Scalar>(matrix, map), Teuchos::null, columns, modes});
    }
    if (const std::optional<MatrixData>& given = data.preconditionerMatrix)
      preconditionerMatrix_.emplace(given->name, toTpetra<Scalar>(given->matrix, map));
    b_ = Teuchos::rcp(new MV(map, columns));
    for (std::size_t i = 0; i < systems_.size(); ++i) {
      const auto b = b_->subViewNonConst(
          Teuchos::Range1D(i > 0 ? systems_[i - 1].endColumn : 0, systems_[i].endColumn - 1));
      const std::optional<DenseRows>& rhs = data.sequence[i].rhs;
      rhs ? b->assign(*toTpetra<Scalar>(*rhs, map)) : fillRandom(*b, arguments.seed + i);
      if (!rhs) divideRows(*b, data.sequence[i].rowExponents);
    }
    if (arguments.systems && *arguments.systems < static_cast<int>(b_->getNumVectors()))
      b_ = b_->subCopy(Teuchos::Range1D(0, *arguments.systems - 1));
    x_ = Teuchos::rcp(new MV(map, b_->getNumVectors()));
  }

  Shape shape() const override {
    const auto rows = static_cast<std::int64_t>(b_->getGlobalLength());
    return {rows, rows, isComplex<Scalar>};
  }
  int systems() const override { return static_cast<int>(b_->getNumVectors()); }
  int randomSystems() const override { return randomSystems_; }

  bool hermitian() const override {
    return std::all_of(systems_.begin(), systems_.end(), [](const System<Scalar>& system) {
      return system.equalsItsMirrorImage(Teuchos::CONJ_TRANS);
    });
  }

  bool mayRebuild() const override {
    return systems_[0].endColumn < systems() && choice_.name != "none" && !preconditionerMatrix_;
  }

  double usePreconditioner(const PreconditionerChoice& choice) override {
    releaseSolver();
    systems_[0].preconditioner = Teuchos::null;
    choice_ = choice;
    const BuiltPreconditioner<Scalar> first = build(0);
    systems_[0].preconditioner = first.op;
    return secondsToBuild_ = first.seconds;
  }

  Run solve(const Job& job) override {
    releaseSolver();
    x_->putScalar(0);
    typename JobRunner<Scalar>::Builder builder;
    if (mayRebuild()) builder = [this](std::size_t matrix) { return build(matrix); };
    JobRunner<Scalar> runner(job, systems_, builder, secondsToBuild_);
    Run run = runner.run(*b_, *x_);
    manager_ = runner.manager();
    taken_ = static_cast<int>(run.systems.size());
    return run;
  }

  std::variant<Bench<double>, Bench<Complex>> bench() override {
    using Tuned = typename BackendFor<Scalar, MV, Tpetra::Operator<Scalar>>::Type;
    return Bench<Scalar>{
        [problem = systems_[0].pose(b_, x_, true)] { return std::make_unique<Tuned>(problem); },
        Tuned::wrap(b_)};
  }

  void writeSolutions(const std::string& path) const override {
    ColumnGatherer<MV> gatherer(*x_);
    writeColumns(path, {shape().rows, taken_, isComplex<Scalar>},
                 [&](int j) { return gatherer.column(j); });
  }

  std::vector<Eigenvalue> findEigenpairs(const EigenRequest& request) override {
    eigenpairs_ = manager_->getEigenpairs(request);
    return eigenpairs_.values;
  }

  void writeEigenvectors(const std::string& path, bool left) const override {
    const auto& values = eigenpairs_.values;
    const bool selfAdjoint = manager_->getCurrentParameters()->template get<bool>("Hermitian") &&
                             systems_[0].preconditioner.is_null();
    const Teuchos::RCP<const MV> vectors =
        left && !selfAdjoint ? eigenpairs_.left : eigenpairs_.right;
    std::optional<ColumnGatherer<MV>> gatherer;
    if (!vectors.is_null()) gatherer.emplace(*vectors);
    const bool pairs = std::any_of(values.begin(), values.end(),
                                   [](auto& found) { return found.value.imag() != 0; });
    const Shape written{shape().rows, gatherer ? static_cast<std::int64_t>(values.size()) : 0,
                        isComplex<Scalar> || pairs};
    writeColumns(path, written, [&](int j) {
      const double side = isComplex<Scalar> ? 0 : values[j].value.imag();
      std::vector<Complex> column = gatherer->column(side < 0 ? j - 1 : j);
      if (side == 0) return column;
      const std::vector<Complex> imaginary = gatherer->column(side < 0 ? j : j + 1);
      for (std::size_t i = 0; i < column.size(); ++i)
        column[i].imag(std::copysign(1, side) * imaginary[i].real());
      return column;
    });
  }

  void saveSpace(const std::string& path) const override {
    EigBiCG::saveSpace(path, manager_->getSpace(), *b_->getMap());
  }
  double memoryBound() override { return manager_->getMemoryBound(); }
  void releaseSolver() override {
    manager_ = Teuchos::null;
    eigenpairs_ = {};
  }

 private:
  using MV = Tpetra::MultiVector<Scalar>;
  using NamedMatrix = std::pair<std::string, Teuchos::RCP<const Tpetra::Operator<Scalar>>>;

  BuiltPreconditioner<Scalar> build(std::size_t i) const {
    const auto [name, matrix] =
        preconditionerMatrix_.value_or(NamedMatrix{names_[i], systems_[i].matrix});
    try {
      return makePreconditioner<Scalar>(choice_, matrix, systems_[i].nearNullSpace);
    } catch (const std::exception& error) {
      throw UnsuitablePreconditioner(name, "--prec " + choice_.label + ": " + gistOf(error));
    }
  }

  static void divideRows(MV& b, const std::vector<int>& exponents) {
    for (std::size_t j = 0; !exponents.empty() && j < b.getNumVectors(); ++j) {
      const auto values = b.getDataNonConst(j);
      for (int row = 0; row < values.size(); ++row)
        values[row] *= std::scalbn(1.0, -exponents[row]);
    }
  }

  static void writeColumns(const std::string& path, const Shape& shape,
                           const std::function<std::vector<Complex>(int)>& gather) {
    std::optional<ColumnWriter> writer;
    World::onRoot([&] { writer.emplace(path, shape); });
    for (int j = 0; j < shape.cols; ++j) {
      const std::vector<Complex> column = gather(j);
      World::onRoot([&] { writer->write(column); });
    }
    World::onRoot([&] { writer->commit(); });
  }

  std::vector<std::string> names_;
  std::vector<System<Scalar>> systems_;
  std::optional<NamedMatrix> preconditionerMatrix_;
  PreconditionerChoice choice_;
  double secondsToBuild_ = 0;
  int randomSystems_ = 0;
  int taken_ = 0;
  Teuchos::RCP<MV> b_;
  Teuchos::RCP<MV> x_;
  Teuchos::RCP<typename JobRunner<Scalar>::Manager> manager_;
  Eigenbasis<MV> eigenpairs_;
};

}  // namespace

template <class Scalar>
std::unique_ptr<Problem> makeTpetraProblem(const ProblemData& data, const Arguments& arguments) {
  return std::make_unique<TpetraProblem<Scalar>>(data, arguments);
}

template std::unique_ptr<Problem> makeTpetraProblem<double>(const ProblemData&, const Arguments&);
template std::unique_ptr<Problem> makeTpetraProblem<Complex>(const ProblemData&, const Arguments&);

}  // namespace EigBiCG::Cli
