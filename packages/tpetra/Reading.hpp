// Reads a computed preconditioner into stages. Whoever uses a reading must check it first.
#pragma once

#include <Teuchos_Describable.hpp>
#include <functional>
#include <stdexcept>
#include <string>
#include <vector>

#include "eigbicg/patches/CoarseMethod.hpp"
#include "eigbicg/stages/Smoothers.hpp"
#include "eigbicg/tpetra/CrsSources.hpp"

namespace EigBiCG {

/// Says why a preconditioner cannot be read.
struct Unreadable : std::runtime_error {
  using std::runtime_error::runtime_error;
};

/// It owns all that it refers to, and so may outlive the preconditioner.
template <class S>
struct Reading {
  /// What it is, in words.
  std::string name;
  Stages::Smoother<S> smoother;
  /// A reader must not communicate, since it may throw on some ranks only. It leaves such work
  /// here, to be done once all ranks have a reading, and before the smoother is used.
  std::vector<std::function<void()>> collectiveWork = {};
  bool hasAdjoint = true;
  /// Whether some stage calls a method that was not read, and that may vary from step to step.
  bool callsUnknown = false;

  /// Takes over what is known of a part, and returns its method.
  Stages::Smoother<S> include(const Reading& part) {
    collectiveWork.insert(collectiveWork.end(), part.collectiveWork.begin(),
                          part.collectiveWork.end());
    hasAdjoint = hasAdjoint && part.hasAdjoint;
    return part.smoother;
  }
};

/// An operator that knows its own stages.
template <class S>
class Readable {
 public:
  virtual ~Readable() = default;
  virtual Reading<S> reading() const = 0;
};

/// An operator that can put its entries together, although it is no matrix.
template <class S>
class Assemblable {
 public:
  virtual ~Assemblable() = default;
  /// It must not communicate, and may throw Unreadable.
  virtual Stages::SourcePointer<S> entries() const = 0;
};

/// An operator that only passes its vectors on to another.
class Wrapper {
 public:
  virtual ~Wrapper() = default;
  /// Null if that cannot be seen.
  virtual const Teuchos::Describable* wrapped() const = 0;
};

inline const Teuchos::Describable& unwrapped(const Teuchos::Describable& op) {
  const auto* wrapper = dynamic_cast<const Wrapper*>(&op);
  return wrapper && wrapper->wrapped() ? unwrapped(*wrapper->wrapped()) : op;
}

using RealSources = CrsSources<Tpetra::CrsMatrix<double>>;

/// Reads a preconditioner of Ifpack2 or MueLu, if the library was built with that package.
Reading<double> readTrilinosPreconditioner(const Teuchos::Describable& op, RealSources& sources);

/// The matrix that such a preconditioner was made for, or null. It may throw Unreadable.
Teuchos::RCP<const Teuchos::Describable> matrixOfPreconditioner(const Teuchos::Describable& op);

bool isMueLu(const Teuchos::Describable& op);

/// The patches' coarse solve by MueLu. Null if the library was built without it.
std::unique_ptr<Patches::CoarseMethod<double>> multigridMethod(
    const Teuchos::RCP<const Teuchos::Comm<int>>& comm, const Patches::Ranks& ranks);

/// Whether an operator may hold one of Trilinos 13's Chebyshev smoothers inside MueLu. That throws
/// when the number of columns changes, and MueLu prints the error. Nothing shows what is in an
/// operator of Thyra.
template <class OP>
bool mayKeepItsWidth(const Teuchos::Describable& op) {
  const Teuchos::Describable& inner = unwrapped(op);
  return !dynamic_cast<const OP*>(&inner) || dynamic_cast<const Wrapper*>(&inner) || isMueLu(inner);
}

/// Throws Unreadable, perhaps on some ranks only.
template <class CrsMatrix, class S = FieldOf<typename CrsMatrix::scalar_type>>
Reading<S> readPreconditioner(const Teuchos::Describable& given, CrsSources<CrsMatrix>& sources) {
  const Teuchos::Describable& op = unwrapped(given);
  if (const auto* readable = dynamic_cast<const Readable<S>*>(&op)) return readable->reading();
  if constexpr (std::is_same_v<CrsSources<CrsMatrix>, RealSources>) {
    return readTrilinosPreconditioner(op, sources);
  } else {
    throw Unreadable("Ifpack2 and MueLu are read only for double and Tpetra's default types");
  }
}

}  // namespace EigBiCG
