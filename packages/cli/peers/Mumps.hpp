// MUMPS through its own interface. Amesos2's takes several times as long for many columns.
#pragma once

#include <dmumps_c.h>
#include <mpi.h>
#include <zmumps_c.h>

#include <vector>

#include "eigbicg/dense/Field.hpp"

namespace EigBiCG::Cli {

/// Every function is collective, and returns MUMPS' status, which is negative for an error.
template <class Scalar>
class Mumps {
 public:
  /// A rank's entries, counted from one. Of a symmetric matrix they are one triangle.
  struct Entries {
    std::vector<MUMPS_INT> rows, columns;
    std::vector<Scalar> values;
  };

  Mumps(MPI_Comm comm, bool symmetric) {
    data_.comm_fortran = MPI_Comm_c2f(comm);
    data_.par = 1;
    data_.sym = symmetric ? 2 : 0;
    run(Job::Begin);
    for (const int stream : {1, 2, 3, 4}) control(stream) = 0;
    // MUMPS matches large entries to the diagonal, as saddle points need, only on input that is not
    // distributed.
    int ranks = 0;
    MPI_Comm_size(comm, &ranks);
    control(distribution) = ranks > 1 ? 3 : 0;
  }
  Mumps(const Mumps&) = delete;
  Mumps& operator=(const Mumps&) = delete;
  ~Mumps() { run(Job::End); }

  bool symmetric() const { return data_.sym != 0; }
  /// Whether this rank's pattern is the last one's.
  bool take(int order, Entries entries) {
    const bool same = entries.rows == entries_.rows && entries.columns == entries_.columns;
    entries_ = std::move(entries);
    data_.n = order;
    data_.nnz = data_.nnz_loc = static_cast<MUMPS_INT8>(entries_.values.size());
    data_.irn = data_.irn_loc = entries_.rows.data();
    data_.jcn = data_.jcn_loc = entries_.columns.data();
    data_.a = data_.a_loc = reinterpret_cast<decltype(data_.a_loc)>(entries_.values.data());
    return same;
  }

  int analyse() { return run(Job::Analyse); }
  /// What the analysis foresees for the factorization, on all ranks together.
  double bytes() const { return 1e6 * data_.infog[16]; }
  double operations() const { return (isComplex<Scalar> ? 4 : 1) * data_.rinfog[0]; }

  int factorize() {
    // Pivoting may need more room than was foreseen.
    constexpr int mostSparePercent = 400;
    int status = run(Job::Factorize);
    const auto lacksRoom = [&] {
      return status == -8 || status == -9 || status == -17 || status == -20;
    };
    while (lacksRoom() && control(sparePercent) < mostSparePercent) {
      control(sparePercent) *= 2;
      status = run(Job::Factorize);
    }
    return status;
  }

  /// In place, on columns that lie on rank 0.
  int solve(Scalar* columns, int count) {
    data_.rhs = reinterpret_cast<decltype(data_.rhs)>(columns);
    data_.nrhs = count;
    data_.lrhs = data_.n;
    return run(Job::Solve);
  }

 private:
  enum class Job { End = -2, Begin = -1, Analyse = 1, Factorize = 2, Solve = 3 };
  static constexpr int sparePercent = 14;
  static constexpr int distribution = 18;

  /// ICNTL, as the manual counts it.
  MUMPS_INT& control(int number) { return data_.icntl[number - 1]; }
  int run(Job job) {
    data_.job = static_cast<int>(job);
    if constexpr (isComplex<Scalar>) {
      zmumps_c(&data_);
    } else {
      dmumps_c(&data_);
    }
    return data_.infog[0];
  }

  std::conditional_t<isComplex<Scalar>, ZMUMPS_STRUC_C, DMUMPS_STRUC_C> data_{};
  Entries entries_;
};

}  // namespace EigBiCG::Cli
