// Ifpack2's and MueLu's preconditioners, in every form that the readers know.
#pragma once

#include <Teuchos_ParameterList.hpp>
#include <Tpetra_CrsMatrix.hpp>
#include <string>
#include <vector>

#include "support/Packages.hpp"

namespace EigBiCG::Test {

struct PreconditionerKind {
  /// "MueLu", or a type of Ifpack2.
  std::string type;
  Teuchos::ParameterList list;

  template <class Value>
  PreconditionerKind with(const char* key, Value value) const {
    return {type, Teuchos::ParameterList(list).set(key, value)};
  }
  Teuchos::RCP<Tpetra::Operator<double>> make(
      const Teuchos::RCP<Tpetra::CrsMatrix<double>>& matrix) const;
};

std::ostream& operator<<(std::ostream& out, const PreconditionerKind& kind);

PreconditionerKind relaxation(const char* type, int sweeps = 1, double damping = 1);
PreconditionerKind blockRelaxation(const char* type, const char* container, int sweeps);
PreconditionerKind schwarz(const PreconditionerKind& inner, int overlap,
                           const char* combination = "ZERO");
/// KSPILUK of two diagonal blocks, as for a GPU.
PreconditionerKind iluInStreams();
/// With several levels even on a small matrix.
PreconditionerKind multigrid(Teuchos::ParameterList list = {});
PreconditionerKind smoothedBy(const PreconditionerKind& smoother);

/// Those that this Trilinos has.
std::vector<PreconditionerKind> installed(std::vector<PreconditionerKind> kinds);
/// The rows for Ifpack2 and MueLu of the table in docs/preconditioners.md, as far as it has them.
std::vector<PreconditionerKind> ifpack2Kinds();
std::vector<PreconditionerKind> multigridKinds();

/// For a matrix on the edges of a line of nodes.
Teuchos::RCP<Tpetra::Operator<double>> makeRefMaxwell(
    const Teuchos::RCP<Tpetra::CrsMatrix<double>>& matrix);

/// Computes a preconditioner again in place, from the matrix's present values.
void recompute(Tpetra::Operator<double>& preconditioner,
               const Teuchos::RCP<Tpetra::CrsMatrix<double>>& matrix);

}  // namespace EigBiCG::Test
