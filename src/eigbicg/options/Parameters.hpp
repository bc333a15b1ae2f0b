#pragma once

#include <Teuchos_ParameterList.hpp>
#include <Teuchos_RCP.hpp>
#include <ostream>

#include "eigbicg/options/KeptState.hpp"
#include "eigbicg/options/Options.hpp"

namespace EigBiCG {

/// A solver's current parameters, as a ParameterList and as typed options.
class Parameters {
 public:
  /// Belos lists hold real numbers in the magnitude type of the solver's scalars.
  explicit Parameters(bool floatMagnitudes = false);

  /// Applies the entries of a list as changes. A bad list throws
  /// Teuchos::Exceptions::InvalidParameter and changes nothing.
  void change(const Teuchos::ParameterList& changes);
  /// Adds the defaults of the keys that all Belos solvers share. change() passes over those
  /// entries. It also attaches the kept state to a `true`.
  void fillIn(Teuchos::ParameterList& list) const;

  const Options& options() const { return options_; }
  Teuchos::RCP<std::ostream> outputStream() const;
  /// Null if there is none.
  const Teuchos::RCP<KeptState>& state() const { return state_; }
  Teuchos::RCP<const Teuchos::ParameterList> current() const { return current_; }
  /// Every parameter with its default, validator and help.
  Teuchos::RCP<const Teuchos::ParameterList> valid() const { return valid_; }

 private:
  bool floatMagnitudes_;
  Teuchos::RCP<const Teuchos::ParameterList> valid_;
  Teuchos::RCP<const Teuchos::ParameterList> current_;
  Options options_;
  Teuchos::RCP<KeptState> state_;
};

}  // namespace EigBiCG
