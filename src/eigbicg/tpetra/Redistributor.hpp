#pragma once

#include <Tpetra_Import.hpp>
#include <Tpetra_MultiVector.hpp>
#include <algorithm>
#include <deque>
#include <memory>

namespace EigBiCG {

/// Moves vectors between the solver's home map and other distributions of the same rows, so that
/// an operator's domain and range maps may differ.
template <class MV>
class Redistributor {
 public:
  using MapPointer = Teuchos::RCP<const typename MV::map_type>;

  explicit Redistributor(MapPointer home) : home_(std::move(home)) {}

  bool foreign(const MapPointer& map) { return importerTo(map) != nullptr; }
  /// The address of a map that was only lent says nothing in the next call.
  void forgetLentMaps() {
    routes_.erase(std::remove_if(routes_.begin(), routes_.end(),
                                 [](const Route& route) { return !route.map.has_ownership(); }),
                  routes_.end());
  }
  void sendAway(const MV& home, MV& away) {
    const Import* importer = importerTo(away.getMap());
    importer ? away.doImport(home, *importer, Tpetra::INSERT) : away.assign(home);
  }
  void bringHome(const MV& away, MV& home) {
    const Import* importer = importerTo(away.getMap());
    importer ? home.doExport(away, *importer, Tpetra::REPLACE) : home.assign(away);
  }

  /// Calls apply(x, y) with the vectors on the maps that it needs.
  template <class Apply>
  void through(const MapPointer& inputMap, const MapPointer& outputMap, const MV& x, MV& y,
               const Apply& apply) {
    std::unique_ptr<MV> input;
    std::unique_ptr<MV> output;
    if (foreign(inputMap)) {
      input = std::make_unique<MV>(inputMap, x.getNumVectors());
      sendAway(x, *input);
    }
    if (foreign(outputMap)) output = std::make_unique<MV>(outputMap, x.getNumVectors());
    apply(input ? *input : x, output ? *output : y);
    if (output) bringHome(*output, y);
  }

 private:
  using Import = Tpetra::Import<typename MV::local_ordinal_type, typename MV::global_ordinal_type,
                                typename MV::node_type>;
  struct Route {
    MapPointer map;
    std::shared_ptr<Import> importer;
  };

  // Comparing maps takes a reduction, so the answers for the last few are kept.
  const Import* importerTo(const MapPointer& map) {
    if (map.get() == home_.get()) return nullptr;
    for (const Route& route : routes_) {
      if (route.map.get() == map.get()) return route.importer.get();
    }
    constexpr std::size_t remembered = 8;
    if (routes_.size() == remembered) routes_.pop_front();
    routes_.push_back(
        {map.create_strong(),
         map->getComm()->getSize() != home_->getComm()->getSize() || map->isSameAs(*home_)
             ? nullptr
             : std::make_shared<Import>(home_, map)});
    return routes_.back().importer.get();
  }

  MapPointer home_;
  std::deque<Route> routes_;
};

}  // namespace EigBiCG
