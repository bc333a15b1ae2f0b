// What Belos' traits do not give, or give wrongly, for the vectors of Tpetra, Epetra and Thyra.
#pragma once

#include <BelosMultiVecTraits.hpp>
#include <Teuchos_CommHelpers.hpp>
#include <functional>
#include <utility>
#include <vector>
#if __has_include(<Thyra_SpmdVectorSpaceBase.hpp>)
#include <Thyra_ProductVectorSpaceBase.hpp>
#include <Thyra_SpmdVectorSpaceBase.hpp>
#define EIGBICG_HAVE_THYRA
#endif

namespace EigBiCG {

/// For any type that has only the traits.
template <class Scalar, class MV>
struct UnknownLibrary {
  using Traits = Belos::MultiVecTraits<Scalar, MV>;

  static Teuchos::RCP<MV> column(MV& x, int j) {
    return Traits::CloneViewNonConst(x, std::vector<int>{j});
  }
  static Teuchos::RCP<const MV> column(const MV& x, int j) {
    return Traits::CloneView(x, std::vector<int>{j});
  }
  static bool sameDistribution(const MV& x, const MV& y) {
    return Traits::GetGlobalLength(x) == Traits::GetGlobalLength(y);
  }
  /// From the first rank to the others that share the rows. Empty if none are known.
  static std::function<void(double*, int)> broadcast(const MV& /*x*/) { return nullptr; }
};

template <class Ordinal>
std::function<void(double*, int)> broadcastOn(Teuchos::RCP<const Teuchos::Comm<Ordinal>> comm) {
  if (comm.is_null() || comm->getSize() == 1) return nullptr;
  return [comm](double* numbers, int count) {
    Teuchos::broadcast<Ordinal, double>(*comm, 0, count, numbers);
  };
}

template <class Scalar, class MV, class = void>
struct VectorLibrary : UnknownLibrary<Scalar, MV> {};

/// Tpetra and Xpetra. In 13.2, Tpetra's subView() of one column of a scattered view is another
/// column, and the traits and Thyra both use that.
template <class Scalar, class MV>
struct VectorLibrary<Scalar, MV, decltype(void(&MV::getVectorNonConst))> {
  static Teuchos::RCP<MV> column(MV& x, int j) { return x.getVectorNonConst(j); }
  static Teuchos::RCP<const MV> column(const MV& x, int j) { return x.getVector(j); }
  static bool sameDistribution(const MV& x, const MV& y) {
    return x.getMap()->isSameAs(*y.getMap());
  }
  static std::function<void(double*, int)> broadcast(const MV& x) {
    return x.getMap()->isDistributed() ? broadcastOn(x.getMap()->getComm()) : nullptr;
  }
};

/// Epetra
template <class Scalar, class MV>
struct VectorLibrary<Scalar, MV, decltype(void(std::declval<MV>().DistributedGlobal()))>
    : UnknownLibrary<Scalar, MV> {
  static bool sameDistribution(const MV& x, const MV& y) { return x.Map().SameAs(y.Map()); }
  static std::function<void(double*, int)> broadcast(const MV& x) {
    if (!x.DistributedGlobal()) return nullptr;
    return [map = x.Map()](double* numbers, int count) { map.Comm().Broadcast(numbers, count, 0); };
  }
};

#ifdef EIGBICG_HAVE_THYRA
template <class Scalar>
struct VectorLibrary<Scalar, Thyra::MultiVectorBase<Scalar>> {
  using MV = Thyra::MultiVectorBase<Scalar>;

  static Teuchos::RCP<MV> column(MV& x, int j) { return x.col(j); }
  static Teuchos::RCP<const MV> column(const MV& x, int j) { return x.col(j); }
  static bool sameDistribution(const MV& x, const MV& y) {
    return x.range()->isCompatible(*y.range());
  }
  static std::function<void(double*, int)> broadcast(const MV& x) {
    return broadcastIn(*x.range());
  }

 private:
  static std::function<void(double*, int)> broadcastIn(
      const Thyra::VectorSpaceBase<Scalar>& space) {
    if (const auto* product = dynamic_cast<const Thyra::ProductVectorSpaceBase<Scalar>*>(&space)) {
      for (int block = 0; block < product->numBlocks(); ++block) {
        if (auto found = broadcastIn(*product->getBlock(block))) return found;
      }
    }
    const auto* spmd = dynamic_cast<const Thyra::SpmdVectorSpaceBase<Scalar>*>(&space);
    return spmd && !spmd->isLocallyReplicated() ? broadcastOn(spmd->getComm()) : nullptr;
  }
};
#endif

}  // namespace EigBiCG
