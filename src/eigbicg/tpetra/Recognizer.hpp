#pragma once

#include <algorithm>
#include <optional>
#include <sstream>
#include <string>

#include "eigbicg/operators/Batch.hpp"
#include "eigbicg/operators/Signature.hpp"
#include "eigbicg/patches/Locality.hpp"
#include "eigbicg/readers/RowSources.hpp"
#include "eigbicg/tpetra/OperatorPlans.hpp"

namespace EigBiCG {

/// Finds the plans of a backend's operators. Every answer is the same on all ranks.
template <class Owner>
class Recognizer {
 public:
  using S = typename Owner::S;
  using CrsMatrix = typename Owner::CrsMatrix;

  /// The copies of `op` are those that run these plans.
  Recognizer(Owner& owner, PreparedOperator<S> op, OperatorPlans<S>& plans, bool fold)
      : owner_(owner), op_(std::move(op)), plans_(plans), fold_(fold) {}

  /// The plans may already have the routes of the preconditioners, and their order of the rows.
  void recognize(bool keepsPreconditioners) {
    const auto op = owner_.operatorOf(Part::Matrix);
    const auto& map = *owner_.map();
    const bool home = op->getDomainMap()->isSameAs(map) && op->getRangeMap()->isSameAs(map);
    std::vector<std::pair<Part, std::string>> faults;
    for (const Part part : preconditionerParts) {
      if (!owner_.has(part)) continue;
      if (!home) {
        giveUp(part, "the matrix's domain and range are not distributed as the right-hand sides");
      } else if (!keepsPreconditioners) {
        faults.emplace_back(part, read(part));
      }
    }
    const auto matrix = Teuchos::rcp(dynamic_cast<const CrsMatrix*>(&unwrapped(*op)), false);
    const bool readable = home && (matrix.is_null() || suitable(*matrix));
    if (!keepsPreconditioners) renumber(readable ? matrix : Teuchos::null);
    for (const auto& [part, fault] : faults) recognizePreconditioner(part, fault);
    if (readable) recognizeMatrix(matrix);
  }

 private:
  static bool suitable(const CrsMatrix& matrix) {
    return matrix.isFillComplete() && matrix.getRowMap()->isSameAs(*matrix.getRangeMap());
  }

  /// Does work that does not communicate. Empty unless it has thrown on some rank.
  std::string faultOf(const std::function<void()>& work) {
    std::string fault;
    const auto recording = [&] {
      try {
        work();
      } catch (const std::exception& error) {
        fault = error.what();
        throw;
      }
    };
    if (!owner_.attempt(recording)) return "";
    return fault.empty() ? "another rank could not read it" : fault;
  }

  /// It needs the preconditioners' plans, and must come before their first copy. Without a matrix
  /// the rows keep their order.
  void renumber(const Teuchos::RCP<const CrsMatrix>& matrix) {
    const auto earlier = std::exchange(plans_.renumbering, std::make_shared<Stages::Renumbering>());
    if (matrix.is_null()) return;
    // What fails here is reported when the matrix is read.
    faultOf([&] {
      plans_.renumbering = Patches::Locality<S>::renumbering(*sources_.of(matrix)->held,
                                                             plans_.ofPreconditioners(), earlier);
    });
    if (owner_.onAnyRank(plans_.renumbering->appliesTo(owner_.localRows())))
      owner_.note("the copies renumber the rows, because neighbours lie far apart in memory");
  }

  /// `matrix` is null if it is no CrsMatrix.
  void recognizeMatrix(const Teuchos::RCP<const CrsMatrix>& matrix) {
    const auto op = owner_.operatorOf(Part::Matrix);
    const auto* rows = dynamic_cast<const typename CrsMatrix::row_matrix_type*>(op.get());
    const auto* factored = dynamic_cast<const typename Owner::Factored*>(op.get());
    std::string fault;
    if (factored && suitable(*factored->inner()) && suitable(*factored->outer())) {
      fault = faultOf([&] { planFactors(*factored); });
    } else if (!matrix.is_null()) {
      fault = appliesItsEntries(*matrix) ? planEntries([&] { return sources_.of(matrix); })
                                         : "its apply differs from the product with its entries";
    } else if (rows) {
      fault = planEntries([&] { return sourceOfRows(*rows); });
    } else if (const auto* parts = dynamic_cast<const Assemblable<S>*>(op.get())) {
      fault = planEntries([&] { return parts->entries(); });
    } else if (const auto hidden = hiddenMatrix(); !hidden.is_null()) {
      fault = planEntries([&] { return sources_.of(hidden); });
    } else {
      return;
    }
    if (fault.empty()) fault = check(Part::Matrix);
    if (fault.empty()) return;
    plans_.dropMatrix();
    giveUp(Part::Matrix, fault);
  }

  /// An application's own class often only wraps the matrix that its preconditioner was made for.
  Teuchos::RCP<const CrsMatrix> hiddenMatrix() {
    for (const Part part : preconditionerParts) {
      if (!owner_.has(part)) continue;
      Teuchos::RCP<const CrsMatrix> matrix;
      const std::string fault = faultOf([&] {
        const auto found = matrixOfPreconditioner<CrsMatrix>(unwrapped(*owner_.operatorOf(part)));
        // One that was only lent to the preconditioner may be gone.
        if (found.has_ownership() && found.is_valid_ptr())
          matrix = Teuchos::rcp_dynamic_cast<const CrsMatrix>(found);
        if (matrix.is_null() || matrix->getComm()->getSize() != owner_.map()->getComm()->getSize())
          throw Unreadable("it shows no matrix");
      });
      if (fault.empty() && suitable(*matrix) && matrix->getRangeMap()->isSameAs(*owner_.map()) &&
          matrix->getDomainMap()->isSameAs(*owner_.map()) && appliesItsEntries(*matrix))
        return matrix;
    }
    return Teuchos::null;
  }

  /// The check of a copy allows for rounding. This one is exact, and so sees a small shift too.
  bool appliesItsEntries(const CrsMatrix& matrix) {
    if (owner_.plainProducts()) return true;
    const Signature<S>& signature = op_.signature();
    const Block difference = owner_.create(1);
    matrix.CrsMatrix::apply(*Owner::view(signature.probe()), *Owner::view(difference));
    owner_.countProducts(1);
    owner_.axpby(-1, signature.imageUnder(op_, {Part::Matrix}), 1, difference);
    return owner_.norms(difference)[0] == 0;
  }

  void planFactors(const typename Owner::Factored& factored) {
    auto& plan = plans_[Part::Matrix].plan.emplace(owner_.localRows());
    const Patches::Factors<S> factors{sources_.of(factored.outer()), sources_.of(factored.inner()),
                                      factored.shift()};
    plans_.entries = factors;
    Stages::Stage<S> outer{
        {}, Stages::Operand<S>{factors.outer}, plan.product(factors.inner, Stages::input)};
    if (factored.shift() != 0) outer.terms = {{Stages::input, factored.shift()}};
    plan.add(outer);
  }

  /// Makes the plan, or says why it cannot.
  std::string planEntries(const std::function<Stages::SourcePointer<S>()>& read) {
    Stages::SourcePointer<S> source;
    std::string fault = faultOf([&] {
      source = read();
      if (source->rows != owner_.localRows())
        throw Unreadable("its rows are not those of its range");
    });
    if (!fault.empty()) return fault;
    const Stages::Selection<S> scaled{Stages::whole, fold(Part::LeftPreconditioner),
                                      withGhosts(fold(Part::RightPreconditioner), *source)};
    plans_[Part::Matrix]
        .plan.emplace(owner_.localRows())
        .add({{}, Stages::Operand<S>{source, scaled}, Stages::input});
    plans_.entries = Patches::Factors<S>{source};
    if (scaled.rowScales || scaled.columnScales)
      plans_.unfolded.plan.emplace(owner_.localRows()).product(source, Stages::input);
    return "";
  }

  void giveUp(Part part, const std::string& reason) {
    plans_[part] = {};
    plans_[part].note = nameOf(part) + " goes through its own apply, because " + reason;
  }

  /// After read(), which has given this fault or none.
  void recognizePreconditioner(Part part, std::string fault) {
    auto& route = plans_[part];
    bool lone = fault.empty();
    if (lone) {
      route.plan->forEachPlan(
          [&](const auto& plan) { lone = lone && plan.output() == 1 && !plan.stages()[0].matrix; });
    }
    // What is true on one rank of several need not be on the others.
    if (!fault.empty() || !owner_.onAnyRank(!lone)) {
      if (const Stages::Scales<S> diagonal = diagonalOf(part)) {
        route = {};
        route.plan.emplace(owner_.localRows()).add({{{Stages::input, 1, diagonal}}});
        route.note = nameOf(part) + " is diagonal, and runs on the kernels";
        return;
      }
    }
    if (fault.empty()) fault = check(part);
    if (!fault.empty()) return giveUp(part, fault);
    route.note = nameOf(part) + ", " + route.reading->name +
                 ", runs on the kernels, because its copy agrees with its apply";
  }

  /// Makes the part's plan, or says why it cannot.
  std::string read(Part part) {
    auto& route = plans_[part];
    std::string fault =
        faultOf([&] { route.reading = readPreconditioner(*owner_.operatorOf(part), sources_); });
    if (!fault.empty()) return fault;
    // What this throws is not caught, for other ranks may be waiting inside it.
    for (const auto& work : std::exchange(route.reading->collectiveWork, {})) work();
    route.reading->hasAdjoint = !owner_.onAnyRank(!route.reading->hasAdjoint);
    return faultOf([&] {
      auto& plan = route.plan.emplace(owner_.localRows());
      plan.finish(route.reading->smoother(plan, Stages::input, Stages::nothing));
      if (!plan.consistent()) throw Unreadable("the sizes of its parts do not fit together");
      if (!Owner::onHost) plan.forEachPlan([](const auto& each) { requireFitForDevice(each); });
    });
  }

  template <class Field>
  static void requireFitForDevice(const Stages::Plan<Field>& plan) {
    for (const Stages::Stage<Field>& stage : plan.stages()) {
      if (stage.sweeps()) throw Unreadable("its copy would sweep, which is slow on a device");
      if (stage.shortcut && !stage.matrix->source->read)
        throw Unreadable("its copy would call a solver on the host");
    }
  }

  /// Compares the copy with the caller's operators on a random vector. Empty if they agree.
  std::string check(Part part) {
    std::vector<Part> parts;
    for (const Part other : allParts) {
      if (other == part || (part == Part::Matrix && plans_[other].folded)) parts.push_back(other);
    }
    const Signature<S>& signature = op_.signature();
    const Block image = signature.imageUnder(op_, parts);
    const double size = owner_.norms(image)[0];
    const Block difference = owner_.create(1);
    double error = 0;
    // Often only the copy in single precision is needed, but of the matrix not for a lone column.
    for (const Precision precision : {Precision::Single, Precision::Full}) {
      if (precision == Precision::Single && part == Part::Matrix && owner_.problemColumns() == 1)
        continue;
      const std::unique_ptr<Batch<S>> batch = op_.createBatch(1, precision);
      batch->load(signature.probe(), firstLanes(1), Slot::p);
      batch->applyPart(part, Direction::Forward, Slot::p, Slot::v, firstLanes(1));
      batch->store(Slot::v, firstLanes(1), difference);
      owner_.axpby(-1, image, 1, difference);
      error = owner_.norms(difference)[0];
      // The order of the sums differs, and an ill-conditioned solve amplifies that.
      if (isFinite(size) && error <= std::pow(batch->epsilon(), 0.6) * size) return "";
    }
    std::ostringstream text;
    text.precision(1);
    text << "its copy" << (plans_[part].reading ? " as " + plans_[part].reading->name : "")
         << " differs from it by " << std::scientific << error / size;
    return text.str();
  }

  // Whatever its class, a preconditioner is diagonal if it scales a random vector as it does ones.
  Stages::Scales<S> diagonalOf(Part part) {
    const Signature<S>& signature = op_.signature();
    const Block ones = owner_.create(2);
    owner_.zero(ones);
    Owner::view(ones.column(0))->putScalar(1);
    owner_.apply(part, Direction::Forward, ones.column(0), ones.column(1));
    const auto entries = [](const Block& column) {
      const auto values = Owner::view(column)->getData(0);
      return std::vector<S>(values.begin(), values.end());
    };
    std::vector<S> diagonal = entries(ones.column(1));
    const std::vector<S> probe = entries(signature.probe());
    const std::vector<S> image = entries(signature.imageUnder(op_, {part}));
    bool differs = false;
    for (std::size_t i = 0; i < image.size() && !differs; ++i) {
      differs = !(std::norm(diagonal[i] * probe[i] / image[i] - S(1)) <=
                  std::pow(16 * owner_.epsilon(), 2));
    }
    return owner_.onAnyRank(differs) ? nullptr
                                     : std::make_shared<std::vector<S>>(std::move(diagonal));
  }

  /// The entries of a diagonal preconditioner, which the matrix is to include from now on.
  Stages::Scales<S> fold(Part part) {
    auto& route = plans_[part];
    route.folded = op_.inKrylovOperator(part) && route.plan && !route.reading && fold_;
    return route.folded ? route.plan->stages()[0].terms[0].scales : nullptr;
  }

  static Stages::Scales<S> withGhosts(const Stages::Scales<S>& owned,
                                      const Stages::Source<S>& matrix) {
    if (!owned || !matrix.halo) return owned;
    std::vector<S> sent;
    for (const int row : matrix.halo->sentRows) sent.push_back((*owned)[row]);
    const int firstGhost = Kernels::padded(matrix.ownedColumns);
    auto all = std::make_shared<std::vector<S>>(*owned);
    all->resize(firstGhost + matrix.halo->ghosts);
    matrix.halo->exchange(false, sizeof(S), reinterpret_cast<const char*>(sent.data()),
                          reinterpret_cast<char*>(all->data() + firstGhost));
    return all;
  }

  Owner& owner_;
  PreparedOperator<S> op_;
  OperatorPlans<S>& plans_;
  bool fold_;
  CrsSources<CrsMatrix> sources_;
};

}  // namespace EigBiCG
