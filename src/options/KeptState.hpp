#pragma once

#include <Teuchos_RCP.hpp>
#include <map>
#include <memory>
#include <typeindex>
#include <utility>

namespace EigBiCG {

inline constexpr const char* keptStateKey = "Kept State";

/// Holds what a solver has learned, from its end until the first solve of the next one.
class KeptState {
 public:
  /// Frees all that it holds. Kokkos::finalize() does so too.
  void clear() { held_->clear(); }

  /// In place of an earlier one of its type.
  template <class Learned>
  void keep(std::shared_ptr<Learned> learned) {
    clearBeforeKokkosEnds();
    (*held_)[typeid(Learned)] = std::move(learned);
  }
  /// Null if there is none.
  template <class Learned>
  std::shared_ptr<Learned> take() {
    return std::static_pointer_cast<Learned>(std::exchange((*held_)[typeid(Learned)], nullptr));
  }

 private:
  using Held = std::map<std::type_index, std::shared_ptr<void>>;

  void clearBeforeKokkosEnds();

  std::shared_ptr<Held> held_ = std::make_shared<Held>();
  bool hooked_ = false;
};

/// A value for the parameter "Kept State". Copies of the list share it.
inline Teuchos::RCP<KeptState> keptState() { return Teuchos::rcp(new KeptState); }

}  // namespace EigBiCG
