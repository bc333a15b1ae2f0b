#include "eigbicg/dense/Consensus.hpp"

#include <algorithm>
#include <string>
#include <utility>

#include "eigbicg/dense/Factorizations.hpp"

namespace EigBiCG {
namespace {

thread_local const Consensus* innermost = nullptr;

/// A hash of the bits that each kind of BLAS routine gives on a matrix without structure.
double hashOfRounding() {
  const Consensus alone(nullptr);
  constexpr int order = 37;
  Matrix<double> a(order, order);
  for (int k = 0; k < order * order; ++k) a.data()[k] = 1 / (k * k % 101 - 50.5);
  std::string bits;
  for (const Matrix<double>& result : {a * a * a.norm(), Lu<double>(a).solve(a.adjoint()),
                                       Svd<double>(a.resized(order, 8)).right(8)})
    bits.append(reinterpret_cast<const char*>(result.data()), sizeof(double) * result.size());
  return static_cast<double>(std::hash<std::string>()(bits) >> 12U);
}

}  // namespace

Consensus::Consensus(Broadcast broadcast)
    : broadcast_(std::move(broadcast)), outer_(std::exchange(innermost, this)) {}

Consensus::~Consensus() { innermost = outer_; }

void Consensus::on(double* numbers, std::size_t count) {
  if (innermost != nullptr && innermost->broadcast_)
    innermost->broadcast_(numbers, static_cast<int>(count));
}

void Consensus::on(int* numbers, std::size_t count) {
  if (innermost == nullptr || !innermost->broadcast_) return;
  std::vector<double> wide(numbers, numbers + count);
  on(wide.data(), count);
  std::transform(wide.begin(), wide.end(), numbers, [](double x) { return static_cast<int>(x); });
}

double Consensus::fingerprint() {
  static const double hash = hashOfRounding();
  return hash;
}

}  // namespace EigBiCG
