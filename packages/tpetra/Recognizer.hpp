#pragma once

#include <algorithm>
#include <limits>
#include <optional>
#include <sstream>

#include "eigbicg/tpetra/OperatorPlans.hpp"

namespace EigBiCG {

/// Finds the plans of a backend's operators. Every answer is the same on all ranks.
template <class Owner>
class Recognizer {
 public:
  using S = typename Owner::S;
  using CrsMatrix = typename Owner::CrsMatrix;

  Recognizer(Owner& owner, OperatorPlans<S>& plans) : owner_(owner), plans_(plans) {}

  void recognize() {
    const auto op = owner_.operatorOf(Part::Matrix);
    const auto& map = *owner_.map();
    const bool home = op->getDomainMap()->isSameAs(map) && op->getRangeMap()->isSameAs(map);
    for (const Part part : preconditionerParts) {
      if (!owner_.has(part)) continue;
      if (home) {
        recognizePreconditioner(part);
      } else {
        giveUp(part, "the matrix's domain and range are not distributed as the right-hand sides");
      }
    }
    if (!home) return;
    const auto matrix = Teuchos::rcp_dynamic_cast<const CrsMatrix>(op);
    const auto* factored = dynamic_cast<const typename Owner::Factored*>(op.get());
    if (factored && suitable(*factored->inner()) && suitable(*factored->outer())) {
      auto& plan = plans_[Part::Matrix].plan.emplace(owner_.localRows());
      Stages::Stage<S> outer{{},
                             Stages::Operand<S>{sources_.of(factored->outer())},
                             plan.product(sources_.of(factored->inner()), Stages::input)};
      if (factored->shift() != 0) outer.terms = {{Stages::input, factored->shift()}};
      plan.add(outer);
    } else if (!matrix.is_null() && suitable(*matrix)) {
      const Stages::SourcePointer<S> source = sources_.of(matrix);
      const Stages::Selection<S> scaled{Stages::whole, fold(Part::LeftPreconditioner),
                                        withGhosts(fold(Part::RightPreconditioner), *source)};
      plans_[Part::Matrix]
          .plan.emplace(owner_.localRows())
          .add({{}, Stages::Operand<S>{source, scaled}, Stages::input});
    }
  }

 private:
  bool suitable(const CrsMatrix& matrix) const {
    if (!matrix.isFillComplete() || !matrix.getRowMap()->isSameAs(*matrix.getRangeMap()))
      return false;
    return !owner_.onAnyRank(static_cast<double>(matrix.getLocalMatrixDevice().nnz()) >=
                             std::numeric_limits<int>::max());
  }

  void giveUp(Part part, const std::string& reason) {
    plans_[part] = {};
    plans_[part].note = nameOf(part) + " goes through its own apply, because " + reason;
  }

  void recognizePreconditioner(Part part) {
    std::string fault = read(part);
    auto& route = plans_[part];
    const bool lone = fault.empty() && route.plan->output() == 1 && !route.plan->stages()[0].matrix;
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
    if (!Owner::onHost) return "its copy would run on the host only";
    auto& route = plans_[part];
    std::string fault;
    try {
      route.reading = readPreconditioner(*owner_.operatorOf(part), sources_);
      auto& plan = route.plan.emplace(owner_.localRows());
      plan.finish(route.reading->smoother(plan, Stages::input, Stages::nothing));
      if (!plan.consistent()) fault = "the sizes of its parts do not fit together";
    } catch (const std::exception& error) {
      fault = error.what();
    }
    if (!owner_.onAnyRank(!fault.empty())) {
      route.reading->hasAdjoint = !owner_.onAnyRank(!route.reading->hasAdjoint);
      route.reading->multilevel = owner_.onAnyRank(route.reading->multilevel);
      return fault;
    }
    return fault.empty() ? "another rank could not read it" : fault;
  }

  /// Compares the copy with the caller's operator on a random vector. Empty if they agree.
  std::string check(Part part) {
    const Block vectors = owner_.create(3);
    owner_.zero(vectors);
    owner_.randomize(vectors.column(0), 2);
    owner_.applyOriginal(part, Direction::Forward, vectors.column(0), vectors.column(1));
    std::vector<double> norms;
    // Many solves need only the copy in single precision, and then no other is made.
    for (const Precision precision : {Precision::Single, Precision::Full}) {
      const std::unique_ptr<Batch<S>> batch = owner_.createBatch(1, precision);
      batch->load(vectors.column(0), firstLanes(1), Slot::p);
      batch->applyPart(part, Direction::Forward, Slot::p, Slot::v, firstLanes(1));
      batch->store(Slot::v, firstLanes(1), vectors.column(2));
      owner_.axpby(-1, vectors.column(1), 1, vectors.column(2));
      norms = owner_.norms(vectors.columns(1, 2));
      // The order of the sums differs, and an ill-conditioned solve amplifies that.
      if (isFinite(norms[0]) && norms[1] <= std::pow(batch->epsilon(), 0.6) * norms[0]) return "";
    }
    std::ostringstream text;
    text.precision(1);
    text << "its copy as " << plans_[part].reading->name << " differs from it by "
         << std::scientific << norms[1] / norms[0];
    return text.str();
  }

  // Whatever its class, a preconditioner is diagonal if it scales a random vector as it does ones.
  Stages::Scales<S> diagonalOf(Part part) {
    const Block probes = owner_.create(2);
    const Block images = owner_.create(2);
    Owner::view(probes.column(0))->putScalar(1);
    owner_.randomize(probes.column(1), 2);
    owner_.zero(images);
    for (int j = 0; j < 2; ++j)
      owner_.applyOriginal(part, Direction::Forward, probes.column(j), images.column(j));
    const auto entries = [](const Block& column) {
      const auto values = Owner::view(column)->getData(0);
      return std::vector<S>(values.begin(), values.end());
    };
    std::vector<S> diagonal = entries(images.column(0));
    const std::vector<S> probe = entries(probes.column(1));
    const std::vector<S> image = entries(images.column(1));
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
    route.folded =
        owner_.inKrylovOperator(part) && route.plan && !route.reading && owner_.folding();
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
  OperatorPlans<S>& plans_;
  CrsSources<CrsMatrix> sources_;
};

}  // namespace EigBiCG
