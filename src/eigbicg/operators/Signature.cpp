#include "eigbicg/operators/Signature.hpp"

#include <algorithm>

namespace EigBiCG {

template <class S>
Signature<S>::Signature(const PreparedOperator<S>& op, Block probe)
    : probe_(std::move(probe)), hermitian_(op.hermitian()) {
  for (const Part part : allParts) {
    if (!op.callers().has(part)) continue;
    // A preconditioner's image must not depend on the matrix. CG applies each part by itself.
    const bool follows = part == Part::Matrix && !hermitian_ && !chains_.empty();
    chains_.push_back(follows ? chains_.back() : std::vector<Part>());
    chains_.back().push_back(part);
  }
  images_ = op.backend().create(static_cast<int>(chains_.size()));
  op.backend().zero(images_);
  for (int j = 0; j < images_.cols(); ++j) {
    op.callers().apply(chains_[j].back(), Direction::Forward,
                       chains_[j].size() == 1 ? probe_ : images_.column(j - 1), images_.column(j));
  }
}

template <class S>
auto Signature<S>::of(const PreparedOperator<S>& op, const Pointer& known) -> Pointer {
  const bool comparable = known && op.backend().accepts(known->probe_);
  const Block probe = comparable ? known->probe_ : op.backend().create(1);
  if (!comparable) op.backend().randomize(probe, 0);
  Signature present(op, probe);
  if (comparable && known->agrees(op, present)) return known;

  const Block image = present.imageUnder(op, op.krylovParts(Direction::Forward));
  const double size = op.backend().norms(image)[0];
  const double cosine =
      std::abs(op.backend().dots(probe, image)[0]) / op.backend().norms(probe)[0] / size;
  present.finite_ = isFinite(size);
  if (isFinite(cosine)) present.spread_ = std::sqrt(std::max(1 - cosine * cosine, 0.0));
  return std::make_shared<const Signature>(std::move(present));
}

template <class S>
bool Signature<S>::matches(const PreparedOperator<S>& op, const Signature& present) const {
  if (&probe_.storage() == &present.probe_.storage()) return agrees(op, present);
  return op.backend().accepts(probe_) && agrees(op, Signature(op, probe_));
}

template <class S>
bool Signature<S>::keepsPreconditioners(Backend<S>& backend, const Signature& earlier) const {
  if (&probe_.storage() != &earlier.probe_.storage() || chains_ != earlier.chains_) return false;
  const std::vector<double> changes = distances(backend, earlier);
  return std::equal(changes.begin(), changes.end(), chains_.begin(),
                    [](double change, const std::vector<Part>& chain) {
                      return change == 0 || chain.back() == Part::Matrix;
                    });
}

template <class S>
Block Signature<S>::imageUnder(const PreparedOperator<S>& op,
                               const std::vector<Part>& parts) const {
  if (parts.empty()) return probe_;
  const auto known = std::find(chains_.begin(), chains_.end(), parts);
  if (known != chains_.end()) return images_.column(static_cast<int>(known - chains_.begin()));
  if (furtherImages_.count(parts) > 0) return furtherImages_[parts];
  const Block image = op.backend().create(1);
  op.backend().zero(image);
  op.callers().apply(parts.back(), Direction::Forward,
                     imageUnder(op, {parts.begin(), parts.end() - 1}), image);
  return furtherImages_[parts] = image;
}

// No difference is small enough to ignore for its size alone, since a few penalty rows can make up
// the whole norm of an image. But threads may sum in another order each time, so a difference in
// the last digits is no change if the operator differs as much from itself.
template <class S>
bool Signature<S>::agrees(const PreparedOperator<S>& op, const Signature& present) const {
  constexpr double lastDigits = 16;
  if (chains_ != present.chains_ || hermitian_ != present.hermitian_) return false;
  const std::vector<double> changes = distances(op.backend(), present);
  const auto within = [&](double factor, const std::vector<double>& bounds) {
    return std::equal(changes.begin(), changes.end(), bounds.begin(),
                      [&](double change, double bound) { return change <= factor * bound; });
  };
  if (within(0, std::vector<double>(changes.size()))) return true;
  return within(lastDigits * op.backend().epsilon(), op.backend().norms(images_)) &&
         within(lastDigits, present.distances(op.backend(), Signature(op, probe_)));
}

template <class S>
std::vector<double> Signature<S>::distances(Backend<S>& backend, const Signature& other) const {
  const Block differences = backend.clone(images_);
  backend.axpby(-1, other.images_, 1, differences);
  return backend.norms(differences);
}

EIGBICG_INSTANTIATE(Signature)

}  // namespace EigBiCG
