#include "eigbicg/options/KeptState.hpp"

#include <Kokkos_Core.hpp>
#include <algorithm>

namespace EigBiCG {

void KeptState::release(const std::shared_ptr<void>& learned) {
  const auto same = [&](const Held::value_type& one) { return one.second == learned; };
  held_->erase(std::remove_if(held_->begin(), held_->end(), same), held_->end());
}

// An entry's value, documentation and validator are all written and compared. But a null validator
// is not, and it can still share the ownership of something else.
void attachState(Teuchos::ParameterEntry& entry, const Teuchos::RCP<KeptState>& state) {
  Teuchos::RCP<int> owner = Teuchos::rcp(new int);
  Teuchos::set_extra_data(state, keptStateKey, Teuchos::inOutArg(owner));
  entry.setValidator({nullptr, owner.access_private_node()});
}

Teuchos::RCP<KeptState> attachedState(const Teuchos::ParameterEntry& entry) {
  using Pointer = Teuchos::RCP<KeptState>;
  const Teuchos::RCPNodeHandle owner = entry.validator().access_private_node();
  if (owner.is_node_null()) return Teuchos::null;
  const Teuchos::any* state =
      owner.get_optional_extra_data(Teuchos::TypeNameTraits<Pointer>::name(), keptStateKey);
  return state != nullptr ? Teuchos::any_cast<Pointer>(*state) : Pointer();
}

// A list or a factory may well outlive Kokkos, which vectors must not.
void KeptState::clearBeforeKokkosEnds() {
  if (std::exchange(hooked_, true)) return;
  Kokkos::push_finalize_hook([weak = std::weak_ptr(held_)] {
    if (const auto held = weak.lock()) held->clear();
  });
}

}  // namespace EigBiCG
