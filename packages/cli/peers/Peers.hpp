#pragma once

#include <functional>
#include <memory>
#include <stdexcept>
#include <vector>

#include "cli/problem/Problem.hpp"
#include "cli/problem/System.hpp"

namespace EigBiCG::Cli {

/// Another solver, reporting in this one's terms. The system that it was made with may change
/// between calls.
template <class Scalar>
class Peer {
 public:
  using Vectors = Tpetra::MultiVector<Scalar>;

  virtual ~Peer() = default;
  /// x holds the guesses. The times are left to the caller.
  virtual std::vector<SystemReport> solve(const Teuchos::RCP<const Vectors>& b,
                                          const Teuchos::RCP<Vectors>& x) = 0;
  virtual int spaceDimension() const { return 0; }
};

/// A peer cannot take this problem.
struct Refusal : std::runtime_error {
  using std::runtime_error::runtime_error;
};

/// Unwinds a peer. It is no std::exception, because Belos prints those.
struct Abandoned {};

/// Counts a peer's products, and now and then asks whether to throw Abandoned.
class ProductCounter {
 public:
  explicit ProductCounter(std::function<bool()> abandon) : abandon_(std::move(abandon)) {}

  void count(std::size_t columns) {
    constexpr int callsBetweenQuestions = 32;
    if (++calls_ % callsBetweenQuestions == 0 && abandon_()) throw Abandoned();
    products_ += static_cast<std::int64_t>(columns);
  }
  std::int64_t take() { return std::exchange(products_, 0); }

 private:
  std::function<bool()> abandon_;
  std::int64_t calls_ = 0;
  std::int64_t products_ = 0;
};

/// Belos' "bicgstab", "gcrodr", "gmres", "block-gmres" or "cg".
template <class Scalar>
std::unique_ptr<Peer<Scalar>> makeBelosPeer(const Job& job, const System<Scalar>& system,
                                            ProductCounter& counter);

/// A sparse factorization by MUMPS.
template <class Scalar>
std::unique_ptr<Peer<Scalar>> makeDirectPeer(const Job& job, const System<Scalar>& system);

/// Anasazi finds the eigenvectors first, and this solver then deflates with them.
std::unique_ptr<Peer<double>> makeEigensolverPeer(const Job& job, const System<double>& system,
                                                  ProductCounter& counter);

}  // namespace EigBiCG::Cli
