#pragma once

#include <array>
#include <map>
#include <optional>
#include <string>

#include "eigbicg/operators/CallersOperators.hpp"
#include "eigbicg/patches/Factors.hpp"
#include "eigbicg/readers/Reading.hpp"
#include "eigbicg/stages/Adjoint.hpp"
#include "eigbicg/stages/Renumbering.hpp"

namespace EigBiCG {

/// How the kernels run the matrix and the preconditioners of a problem.
template <class S>
class OperatorPlans {
 public:
  struct Route {
    /// Without a plan, a part goes through its own apply.
    std::optional<Stages::Plan<S>> plan;
    /// Whether it is a diagonal that the matrix's plan includes.
    bool folded = false;
    /// For a preconditioner that was read.
    std::optional<Reading<S>> reading;
    /// The route and its reason, in words.
    std::string note;
    std::optional<Stages::Plan<S>> adjoint;

    /// Null if the kernels cannot apply the part in this direction.
    const Stages::Plan<S>* in(Direction direction) {
      if (!plan) return nullptr;
      if (direction == Direction::Forward) return &*plan;
      if (reading && !reading->hasAdjoint) return nullptr;
      if (!adjoint) adjoint = Stages::adjointOf(*plan);
      return &*adjoint;
    }
  };

  Route& operator[](Part part) { return routes_[indexOf(part)]; }
  const Route& operator[](Part part) const { return routes_[indexOf(part)]; }

  /// The plans of the preconditioners that have been made so far, in either direction.
  std::vector<const Stages::Plan<S>*> ofPreconditioners() const {
    std::vector<const Stages::Plan<S>*> all;
    for (const Part part : preconditionerParts) {
      for (const auto* plan : {&(*this)[part].plan, &(*this)[part].adjoint}) {
        if (*plan) all.push_back(&**plan);
      }
    }
    return all;
  }
  void dropMatrix() {
    (*this)[Part::Matrix] = unfolded = {};
    entries.reset();
    rescalings_.clear();
    for (const Part part : preconditionerParts) (*this)[part].folded = false;
  }

  /// The plan of Backend::rescale, from a function that reads the sizes.
  template <class Read>
  const Stages::Plan<S>& rescaling(Rescale how, const Block& sizes, const Read& read) {
    auto& [kept, plan] = rescalings_[{&sizes.storage(), how}];
    if (plan) return *plan;
    kept = sizes;
    const auto numbers = read();
    const auto rows = static_cast<int>(numbers.size());
    const Stages::Scales<S> factors = Stages::makeScales<S>(rows, [&](int row) {
      return how == Rescale::Divide ? 1.0 / S(numbers[row]) : S(numbers[row]);
    });
    plan.emplace(rows).add({{{Stages::input, 1, factors}}});
    return *plan;
  }

  /// The ghosts that a work vector of this many rows needs room for.
  int ghosts(int rows) const {
    int most = 0;
    for (const Route& route : routes_)
      most = std::max(most, route.plan ? route.plan->ghosts(rows) : 0);
    return most;
  }

  /// The matrix's entries, if it has a plan.
  std::optional<Patches::Factors<S>> entries;
  /// The matrix by itself, if its own route has something folded in.
  Route unfolded;
  std::shared_ptr<const Stages::Renumbering> renumbering = std::make_shared<Stages::Renumbering>();

 private:
  std::array<Route, allParts.size()> routes_;
  /// Each keeps its sizes alive, so that no others can take their address.
  std::map<std::pair<const Storage*, Rescale>, std::pair<Block, std::optional<Stages::Plan<S>>>>
      rescalings_;
};

}  // namespace EigBiCG
