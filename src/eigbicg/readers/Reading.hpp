// Reads a computed preconditioner into stages. Whoever uses a reading must check it first.
#pragma once

#include <TpetraCore_ETIHelperMacros.h>

#include <Teuchos_Describable.hpp>
#include <functional>
#include <string>
#include <vector>

#include "eigbicg/compat/Unreadable.hpp"
#include "eigbicg/patches/CoarseMethod.hpp"
#include "eigbicg/readers/CrsSources.hpp"
#include "eigbicg/stages/Smoothers.hpp"

namespace EigBiCG {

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
    callsUnknown = callsUnknown || part.callsUnknown;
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

TPETRA_ETI_MANGLING_TYPEDEFS()

/// Calls a macro for each real CrsMatrix that Tpetra was built for. Define EIGBICG_FOR first.
#define EIGBICG_FOR_TYPES(LO, GO, Node) EIGBICG_FOR(Tpetra::CrsMatrix<double, LO, GO, Node>)
#define EIGBICG_FOR_EACH_MATRIX TPETRA_INSTANTIATE_LGN(EIGBICG_FOR_TYPES)

/// Whether the library holds the readers of Ifpack2 and MueLu for the types of a CrsMatrix.
template <class Crs>
inline constexpr bool hasReaders = false;
#define EIGBICG_FOR(...) \
  template <>            \
  inline constexpr bool hasReaders<__VA_ARGS__> = true;
EIGBICG_FOR_EACH_MATRIX
#undef EIGBICG_FOR

/// What one must know of a preconditioner before calling its own apply.
struct Quirks {
  bool isMueLu = false;
  /// It may throw on any other number of columns than that of an earlier call.
  bool keepsItsWidth = false;
  /// It has a transposed apply, although hasTransposeApply() denies that.
  bool hidesTranspose = false;
};

/// What the library knows of Ifpack2 and MueLu, as far as it was built with them.
template <class Crs>
struct TrilinosReader {
  static Reading<double> read(const Teuchos::Describable& op, CrsSources<Crs>& sources);
  static Teuchos::RCP<const Teuchos::Describable> matrixOf(const Teuchos::Describable& op);
  static Quirks quirksOf(const Teuchos::Describable& op);
};

/// The matrix that a preconditioner was made for, or null. It may throw Unreadable.
template <class Crs>
Teuchos::RCP<const Teuchos::Describable> matrixOfPreconditioner(
    [[maybe_unused]] const Teuchos::Describable& op) {
  if constexpr (hasReaders<Crs>) return TrilinosReader<Crs>::matrixOf(op);
  return Teuchos::null;
}

/// The patches' coarse solve by MueLu. Null if the library was built without it.
std::unique_ptr<Patches::CoarseMethod<double>> multigridMethod(
    const Teuchos::RCP<const Teuchos::Comm<int>>& comm, const Patches::Ranks& ranks);

template <class Crs>
Quirks quirksOf([[maybe_unused]] const Teuchos::Describable& op) {
  if constexpr (hasReaders<Crs>) return TrilinosReader<Crs>::quirksOf(op);
  return {};
}

/// Whether an operator only passes its vectors on to one of Thyra's, or to one that cannot be seen.
template <class OP>
bool wrapsForeignOperator(const OP& op) {
  const Teuchos::Describable& inner = unwrapped(op);
  return !dynamic_cast<const OP*>(&inner) || dynamic_cast<const Wrapper*>(&inner);
}

/// Then a call with several columns might make the caller's own next call fail.
template <class Crs, class OP>
bool mayKeepItsWidth(const OP& op) {
  const Quirks quirks = quirksOf<Crs>(unwrapped(op));
  return quirks.keepsItsWidth || (!quirks.isMueLu && wrapsForeignOperator(op));
}

/// Throws Unreadable, perhaps on some ranks only.
template <class CrsMatrix, class S = FieldOf<typename CrsMatrix::scalar_type>>
Reading<S> readPreconditioner(const Teuchos::Describable& given, CrsSources<CrsMatrix>& sources) {
  const Teuchos::Describable& op = unwrapped(given);
  for (const Teuchos::Describable* layer : {&given, &op}) {
    if (const auto* readable = dynamic_cast<const Readable<S>*>(layer)) return readable->reading();
  }
  if constexpr (hasReaders<CrsMatrix>) {
    return TrilinosReader<CrsMatrix>::read(op, sources);
  } else {
    throw Unreadable("Ifpack2 and MueLu are read only for double");
  }
}

}  // namespace EigBiCG
