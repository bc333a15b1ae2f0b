// What Belos' traits do not give, or give wrongly, for the vectors of Tpetra, Epetra and Thyra.
#pragma once

#include <utility>
#include <vector>
#if __has_include(<Thyra_SpmdVectorSpaceBase.hpp>)
#include <Thyra_LinearOpBase.hpp>
#include <Thyra_ProductVectorSpaceBase.hpp>
#include <Thyra_SpmdVectorSpaceBase.hpp>
#define EIGBICG_HAVE_THYRA
#endif

#include "eigbicg/compat/Communicator.hpp"
#include "eigbicg/compat/DenseMatrices.hpp"
#include "eigbicg/compat/Versions.hpp"

namespace EigBiCG {

/// For any type that has only the traits.
template <class Scalar, class MV, class DM>
struct UnknownLibrary {
  using Traits = TraitsOf<Scalar, MV, DM>;

  static Teuchos::RCP<MV> column(MV& x, int j) {
    return Traits::CloneViewNonConst(x, std::vector<int>{j});
  }
  static Teuchos::RCP<const MV> column(const MV& x, int j) {
    return Traits::CloneView(x, std::vector<int>{j});
  }
  /// Collective on the communicator of x. It does not touch that of y, which may have been freed.
  static bool sameDistribution(const MV& x, const MV& y) {
    return Traits::GetGlobalLength(x) == Traits::GetGlobalLength(y);
  }
  /// The traits show none.
  static Communicator communicatorOf(const MV& /*x*/) { return {}; }
};

template <class Scalar, class MV, class DM = DefaultDense<Scalar>, class = void>
struct VectorLibrary : UnknownLibrary<Scalar, MV, DM> {};

/// Tpetra and Xpetra. In 13.2, Tpetra's subView() of one column of a scattered view is another
/// column, and the traits and Thyra both use that.
template <class Scalar, class MV, class DM>
struct VectorLibrary<Scalar, MV, DM, decltype(void(&MV::getVectorNonConst))> {
  static Teuchos::RCP<MV> column(MV& x, int j) { return x.getVectorNonConst(j); }
  static Teuchos::RCP<const MV> column(const MV& x, int j) { return x.getVector(j); }
  // Map::isSameAs would give both communicators to MPI.
  static bool sameDistribution(const MV& x, const MV& y) {
    // Xpetra makes a new map object at each call, which lives only as long as its pointer.
    const auto map = x.getMap();
    const auto other = y.getMap();
    if (map.get() == other.get()) return true;
    const int rows = localSize(*map);
    bool same =
        rows == localSize(*other) && map->getGlobalNumElements() == other->getGlobalNumElements();
    for (int row = 0; row < rows && same; ++row)
      same = map->getGlobalElement(row) == other->getGlobalElement(row);
    return communicatorOf(x).largest(same ? 0 : 1) == 0;
  }
  static Communicator communicatorOf(const MV& x) {
    return Communicator::of(x.getMap()->getComm(), x.getMap()->isDistributed());
  }
};

/// Epetra
template <class Scalar, class MV, class DM>
struct VectorLibrary<Scalar, MV, DM, decltype(void(std::declval<MV>().DistributedGlobal()))>
    : UnknownLibrary<Scalar, MV, DM> {
  static bool sameDistribution(const MV& x, const MV& y) { return x.Map().SameAs(y.Map()); }
  static Communicator communicatorOf(const MV& x) {
    // The copies of a map share its data, and with that its communicator.
    const auto& map = x.Map();
    Communicator result{{map.DataPtr(), [map](const void*) {}}};
    if (!x.DistributedGlobal()) return result;
    result.rank = map.Comm().MyPID();
    result.size = map.Comm().NumProc();
    result.broadcast = [map](double* numbers, int count) {
      map.Comm().Broadcast(numbers, count, 0);
    };
    result.takeLargest = [map](double* numbers, int count) {
      std::vector<double> mine(numbers, numbers + count);
      map.Comm().MaxAll(mine.data(), numbers, count);
    };
    return result;
  }
};

/// Belos' traits need not say, so an operator of an unknown library is taken to have one.
template <class OP>
bool claimsTranspose(const OP& /*op*/) {
  return true;
}

#ifdef EIGBICG_HAVE_THYRA
template <class Scalar>
bool claimsTranspose(const Thyra::LinearOpBase<Scalar>& op) {
  return op.opSupported(Thyra::CONJTRANS);
}

template <class Scalar, class DM>
struct VectorLibrary<Scalar, Thyra::MultiVectorBase<Scalar>, DM> {
  using MV = Thyra::MultiVectorBase<Scalar>;

  static Teuchos::RCP<MV> column(MV& x, int j) { return x.col(j); }
  static Teuchos::RCP<const MV> column(const MV& x, int j) { return x.col(j); }
  static bool sameDistribution(const MV& x, const MV& y) {
    return x.range()->isCompatible(*y.range());
  }
  static Communicator communicatorOf(const MV& x) { return communicatorIn(*x.range()); }

 private:
  static Communicator communicatorIn(const Thyra::VectorSpaceBase<Scalar>& space) {
    if (const auto* spmd = dynamic_cast<const Thyra::SpmdVectorSpaceBase<Scalar>*>(&space))
      return Communicator::of(spmd->getComm(), !spmd->isLocallyReplicated());
    const auto* product = dynamic_cast<const Thyra::ProductVectorSpaceBase<Scalar>*>(&space);
    Communicator found;
    for (int block = 0; product && block < product->numBlocks() && found.size == 1; ++block)
      found = communicatorIn(*product->getBlock(block));
    return found;
  }
};
#endif

}  // namespace EigBiCG
