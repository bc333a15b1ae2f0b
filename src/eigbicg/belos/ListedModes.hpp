#pragma once

#include <Teuchos_ParameterList.hpp>
#include <optional>

#include "eigbicg/options/ForeignLists.hpp"
#include "eigbicg/options/NestedLists.hpp"
#include "eigbicg/options/Refusal.hpp"

namespace EigBiCG {

/// The entry "Near Null Space" of a flat list, if it points to vectors of this type.
template <class MV>
std::optional<Teuchos::RCP<const MV>> listedModesAs(const Teuchos::ParameterList& list) {
  if (list.isType<Teuchos::RCP<MV>>(nearNullSpaceKey))
    return list.get<Teuchos::RCP<MV>>(nearNullSpaceKey).getConst();
  if (list.isType<Teuchos::RCP<const MV>>(nearNullSpaceKey))
    return list.get<Teuchos::RCP<const MV>>(nearNullSpaceKey);
  return std::nullopt;
}

/// The same for any list. It throws if the entry is of another type.
template <class MV>
std::optional<Teuchos::RCP<const MV>> listedModes(const Teuchos::ParameterList& list) {
  if (isNested(list)) return listedModes<MV>(flattened(list));
  auto modes = listedModesAs<MV>(list);
  if (modes || !list.isParameter(nearNullSpaceKey)) return modes;
  refuse<Teuchos::Exceptions::InvalidParameterType>(
      "\"", nearNullSpaceKey, "\" must be a Teuchos::RCP to the solver's multivector type, not ",
      list.getEntry(nearNullSpaceKey).getAny(false).typeName());
}

}  // namespace EigBiCG
