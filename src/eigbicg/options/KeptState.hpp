#pragma once

#include <Teuchos_ParameterEntry.hpp>
#include <Teuchos_RCP.hpp>
#include <memory>
#include <typeindex>
#include <utility>
#include <vector>

namespace EigBiCG {

inline constexpr const char* keptStateKey = "Kept State";

/// Holds what some solvers have learned, from the end of each until a later one takes it.
class KeptState {
 public:
  /// It holds no more than so many, and drops the oldest.
  static constexpr std::size_t most = 4;

  /// Frees all that it holds. Kokkos::finalize() does so too.
  void clear() { held_->clear(); }

  template <class Learned>
  void keep(std::shared_ptr<Learned> learned) {
    clearBeforeKokkosEnds();
    held_->insert(held_->begin(), {typeid(Learned), std::move(learned)});
    if (held_->size() > most) held_->pop_back();
  }
  /// Those of one type, the latest first.
  template <class Learned>
  std::vector<std::shared_ptr<Learned>> all() const {
    std::vector<std::shared_ptr<Learned>> found;
    for (const auto& [type, learned] : *held_) {
      if (type == typeid(Learned)) found.push_back(std::static_pointer_cast<Learned>(learned));
    }
    return found;
  }
  void release(const std::shared_ptr<void>& learned);

 private:
  using Held = std::vector<std::pair<std::type_index, std::shared_ptr<void>>>;

  void clearBeforeKokkosEnds();

  std::shared_ptr<Held> held_ = std::make_shared<Held>();
  bool hooked_ = false;
};

/// A value for the parameter "Kept State". Copies of the list share it.
inline Teuchos::RCP<KeptState> keptState() { return Teuchos::rcp(new KeptState); }

/// Lets a list's entry carry a state into its copies, while its value stays as the user wrote it.
void attachState(Teuchos::ParameterEntry& entry, const Teuchos::RCP<KeptState>& state);
/// Null if it carries none.
Teuchos::RCP<KeptState> attachedState(const Teuchos::ParameterEntry& entry);

}  // namespace EigBiCG
