// Ifpack2 and MueLu have no getters for much of what their apply depends on. The readers are
// compiled with -fno-access-control. Where a compiler lacks that, or another Trilinos lacks a
// member, they still compile, and the preconditioner is left to its own apply.
#pragma once

#include <type_traits>

#include "eigbicg/tpetra/Reading.hpp"

namespace EigBiCG {

template <class Type, class Object, class Get>
Type memberOf([[maybe_unused]] const Object& object, [[maybe_unused]] Get get, const char* name) {
  if constexpr (std::is_invocable_r_v<Type, Get, const Object&>) {
    return get(object);
  } else {
    throw Unreadable(std::string("this build cannot see its member ") + name);
  }
}

}  // namespace EigBiCG

/// object.name as a Type
#define EIGBICG_MEMBER(Type, object, name) \
  ::EigBiCG::memberOf<Type>(               \
      object, [](const auto& owner) -> decltype((owner.name)) { return owner.name; }, #name)
