// The Tpetra objects inside Xpetra's.
#pragma once

#include <Tpetra_MultiVector.hpp>
#include <Xpetra_MultiVector_fwd.hpp>

namespace Belos {
template <class MV>
class OperatorT;
}

namespace EigBiCG {

using XpetraVectors =
    Xpetra::MultiVector<double, Tpetra::Map<>::local_ordinal_type,
                        Tpetra::Map<>::global_ordinal_type, Tpetra::Map<>::node_type>;

/// Null for vectors that wrap none of Tpetra's, such as blocked ones.
Teuchos::RCP<Tpetra::MultiVector<double>> tpetraOf(const XpetraVectors& vectors);
Teuchos::RCP<XpetraVectors> xpetraOf(const Teuchos::RCP<Tpetra::MultiVector<double>>& vectors);
/// The Tpetra matrix or the hierarchy that an operator applies, or null.
const Teuchos::Describable* contentsOf(const Belos::OperatorT<XpetraVectors>& op);

}  // namespace EigBiCG
