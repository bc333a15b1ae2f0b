#pragma once

#include <Teuchos_Comm.hpp>
#include <functional>

namespace EigBiCG {

/// Runs work that does not communicate. If it throws on any rank, all throw that as an InputError.
void agree(const Teuchos::Comm<int>& comm, const std::function<void()>& work);

/// Likewise for work that only rank 0 does.
void onRoot(const Teuchos::Comm<int>& comm, const std::function<void()>& work);

}  // namespace EigBiCG
