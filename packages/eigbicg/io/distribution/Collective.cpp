#include "eigbicg/io/distribution/Collective.hpp"

#include <Teuchos_CommHelpers.hpp>

#include "eigbicg/io/InputError.hpp"

namespace EigBiCG {

void agree(const Teuchos::Comm<int>& comm, const std::function<void()>& work) {
  std::string message;
  int ownFailure = comm.getSize();
  try {
    work();
  } catch (const std::exception& error) {
    message = dynamic_cast<const std::bad_alloc*>(&error) ? "out of memory" : error.what();
    ownFailure = comm.getRank();
  }
  int failedRank = 0;
  Teuchos::reduceAll(comm, Teuchos::REDUCE_MIN, 1, &ownFailure, &failedRank);
  if (failedRank == comm.getSize()) return;
  int length = static_cast<int>(message.size());
  Teuchos::broadcast(comm, failedRank, 1, &length);
  message.resize(length);
  Teuchos::broadcast(comm, failedRank, length, message.data());
  throw InputError(message);
}

void onRoot(const Teuchos::Comm<int>& comm, const std::function<void()>& work) {
  agree(comm, [&] {
    if (comm.getRank() == 0) work();
  });
}

}  // namespace EigBiCG
