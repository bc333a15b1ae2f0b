#pragma once

#include <functional>
#include <vector>

#include "eigbicg/dense/Field.hpp"

namespace EigBiCG {

/// Gives all ranks the numbers of the first.
using Broadcast = std::function<void(double* numbers, int count)>;

/// Every rank repeats the work on small matrices, and acts on the result. But BLAS picks its code
/// by the processor, and a difference in the last bit can turn a vector's sign or change a rank.
/// While an object of this class lives, the results of BLAS and LAPACK on its thread go through its
/// broadcast. An empty one, for ranks that round alike, costs nothing.
class Consensus {
 public:
  explicit Consensus(Broadcast broadcast);
  ~Consensus();
  Consensus(const Consensus&) = delete;
  Consensus& operator=(const Consensus&) = delete;

  static void on(double* numbers, std::size_t count);
  static void on(Complex* numbers, std::size_t count) {
    on(reinterpret_cast<double*>(numbers), 2 * count);
  }
  static void on(int* numbers, std::size_t count);

  /// A number that differs between processes whose BLAS rounds differently.
  static double fingerprint();

 private:
  Broadcast broadcast_;
  /// That of a solver in whose preconditioner this one runs.
  const Consensus* outer_;
};

}  // namespace EigBiCG
