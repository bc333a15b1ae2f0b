#pragma once

#include <Teuchos_CommHelpers.hpp>
#include <functional>
#include <memory>
#include <vector>
#ifdef HAVE_TEUCHOS_MPI
#include <Teuchos_DefaultMpiComm.hpp>
#endif

namespace EigBiCG {

/// The ranks that share the rows of some vectors, whatever library those are from.
struct Communicator {
  /// Two with the same key are the same communicator. Unlike MPI's own comparison, this may be
  /// asked of one that has been freed.
  std::shared_ptr<const void> key;
  int rank = 0;
  int size = 1;
  /// From the first rank to the others. Empty on one rank.
  std::function<void(double*, int)> broadcast = nullptr;
  /// Replaces each number by its maximum over the ranks.
  std::function<void(double*, int)> takeLargest = [](double* /*numbers*/, int /*count*/) {};
  /// The ranks that share memory with this one, itself included. It is collective.
  std::function<int()> countOnThisMachine = [] { return 1; };

  double largest(double value) const {
    takeLargest(&value, 1);
    return value;
  }

  /// Where the rows are not `distributed`, each rank has them all and is on its own.
  template <class Ordinal>
  static Communicator of(const Teuchos::RCP<const Teuchos::Comm<Ordinal>>& comm, bool distributed) {
    Communicator result;
#ifdef HAVE_TEUCHOS_MPI
    // MPI reuses the handle of a freed communicator, but the key keeps Teuchos' wrapper alive.
    if (const auto* mpi = dynamic_cast<const Teuchos::MpiComm<Ordinal>*>(comm.get()))
      result.key = {mpi->getRawMpiComm().get(), [kept = mpi->getRawMpiComm()](const void*) {}};
#endif
    if (comm.is_null() || !distributed || comm->getSize() == 1) return result;
    result.rank = comm->getRank();
    result.size = comm->getSize();
    result.broadcast = [comm](double* numbers, int count) {
      Teuchos::broadcast<Ordinal, double>(*comm, 0, count, numbers);
    };
    result.takeLargest = [comm](double* numbers, int count) {
      const std::vector<double> mine(numbers, numbers + count);
      Teuchos::reduceAll<Ordinal, double>(*comm, Teuchos::REDUCE_MAX, count, mine.data(), numbers);
    };
#ifdef HAVE_TEUCHOS_MPI
    result.countOnThisMachine = [comm] {
      const auto* mpi = dynamic_cast<const Teuchos::MpiComm<Ordinal>*>(comm.get());
      if (mpi == nullptr) return 1;
      MPI_Comm machine = MPI_COMM_NULL;
      int count = 1;
      MPI_Comm_split_type(*mpi->getRawMpiComm(), MPI_COMM_TYPE_SHARED, 0, MPI_INFO_NULL, &machine);
      MPI_Comm_size(machine, &count);
      MPI_Comm_free(&machine);
      return count;
    };
#endif
    return result;
  }
};

}  // namespace EigBiCG
