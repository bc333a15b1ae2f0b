#include "eigbicg/options/Parameters.hpp"

#include <algorithm>
#include <cctype>
#include <cmath>
#include <iostream>
#include <numeric>
#include <optional>

#include "eigbicg/compat/Versions.hpp"
#include "eigbicg/options/ForeignLists.hpp"
#include "eigbicg/options/NestedLists.hpp"
#include "eigbicg/options/ParameterTable.hpp"
#include "eigbicg/options/Refusal.hpp"

#ifdef EIGBICG_HAVE_VALIDATORS
#include <Teuchos_StandardParameterEntryValidators.hpp>
#endif

namespace EigBiCG {
namespace {

using Teuchos::ParameterEntry;
using Teuchos::ParameterList;
using Stream = Teuchos::RCP<std::ostream>;

constexpr const char* outputStreamKey = "Output Stream";

std::size_t editDistance(const std::string& a, const std::string& b) {
  const auto lower = [](unsigned char letter) { return std::tolower(letter); };
  std::vector<std::size_t> row(b.size() + 1);
  std::iota(row.begin(), row.end(), 0);
  for (const char letter : a) {
    std::size_t diagonal = row[0]++;
    for (std::size_t j = 1; j < row.size(); ++j) {
      const std::size_t replaced = diagonal + (lower(letter) == lower(b[j - 1]) ? 0 : 1);
      diagonal = row[j];
      row[j] = std::min({replaced, row[j] + 1, row[j - 1] + 1});
    }
  }
  return row.back();
}

/// Belos passes over keys that it does not know, and applications rely on that. But a slip in one
/// of this solver's own would give another solve than the one that was meant, and so would a
/// tolerance in the wrong place.
Remark remarkOnUnknown(const ParameterList& list, const std::string& key) {
  constexpr std::size_t slip = 2;
  std::vector<std::string> own = {outputStreamKey, nearNullSpaceKey, solverTypeKey, solverTypesKey};
  for (const Parameter& parameter : parameterTable()) own.push_back(parameter.name);
  const auto nearest = std::min_element(own.begin(), own.end(), [&](auto& a, auto& b) {
    return editDistance(key, a) < editDistance(key, b);
  });
  if (editDistance(key, *nearest) <= slip) {
    refuse<Teuchos::Exceptions::InvalidParameterName>("unknown parameter \"", key,
                                                      "\". Did you mean \"", *nearest, "\"?");
  }
  if (!namesTolerance(list) && holdsTolerance(key, list.getEntry(key))) {
    refuse<Teuchos::Exceptions::InvalidParameterName>(
        "\"", key, "\" is unknown, but seems to give a tolerance. Give that as \"", toleranceKey,
        "\" in the solver's own list");
  }
  return {"the unknown parameter \"" + key + "\" is ignored", true};
}

[[noreturn]] void refuseType(const Parameter& parameter, const ParameterEntry& entry,
                             const char* expected) {
  refuse<Teuchos::Exceptions::InvalidParameterType>("\"", parameter.name, "\" must be ", expected,
                                                    ", not ", entry.getAny(false).typeName());
}

double checkedNumber(const Parameter& parameter, const ParameterEntry& entry) {
  const auto value = numberIn(entry);
  if (!value) refuseType(parameter, entry, "a number");
  const bool whole = std::holds_alternative<int>(parameter.fallback);
  const bool mayChoose =
      parameter.fallback == (whole ? Parameter::Value(automatic) : Parameter::Value(-1.0));
  const bool inRange = *value >= parameter.least && *value <= parameter.most;
  if ((inRange && (!whole || *value == std::floor(*value))) || (mayChoose && *value == automatic)) {
    return *value;
  }
  refuse("\"", parameter.name, "\" is ", *value, ", but must be a ", whole ? "whole " : "",
         "number from ", parameter.least, " to ", parameter.most, mayChoose ? ", or -1" : "");
}

std::string checkedString(const Parameter& parameter, const ParameterEntry& entry) {
  if (!entry.isType<std::string>()) refuseType(parameter, entry, "a string");
  const auto& value = Teuchos::getValue<std::string>(entry);
  if (parameter.choices.empty()) return value;
  std::string allowed;
  for (const std::string& choice : parameter.choices) {
    if (editDistance(value, choice) == 0) return choice;
    allowed += (allowed.empty() ? "\"" : ", \"") + choice + "\"";
  }
  refuse("\"", parameter.name, "\" is \"", value, "\", but must be one of ", allowed);
}

Parameter::Value checked(const Parameter& parameter, const ParameterEntry& entry) {
  if (std::holds_alternative<std::string>(parameter.fallback)) {
    return checkedString(parameter, entry);
  }
  if (std::holds_alternative<bool>(parameter.fallback)) {
    if (!entry.isType<bool>()) refuseType(parameter, entry, "true or false");
    return Teuchos::getValue<bool>(entry);
  }
  const double value = checkedNumber(parameter, entry);
  if (std::holds_alternative<int>(parameter.fallback)) return static_cast<int>(value);
  return value;
}

// Only the choices get a Teuchos validator. One for numbers would refuse the enumerations and the
// other number types that Belos users pass; change() checks those.
void put(ParameterList& list, const Parameter& parameter, const Parameter::Value& value,
         bool floatMagnitudes) {
  Teuchos::RCP<const Teuchos::ParameterEntryValidator> validator;
#ifdef EIGBICG_HAVE_VALIDATORS
  if (!parameter.choices.empty()) {
    const Teuchos::Array<std::string> choices(parameter.choices);
    validator = Teuchos::rcp(new Teuchos::StringValidator(choices));
  }
#endif
  if (floatMagnitudes && std::holds_alternative<double>(value)) {
    list.set(parameter.name, static_cast<float>(std::get<double>(value)), parameter.help);
  } else {
    std::visit([&](const auto& x) { list.set(parameter.name, x, parameter.help, validator); },
               value);
  }
}

void checkTogether(const Options& options) {
  if (options.windowSize() != automatic && options.windowSize() <= 2 * options.eigenvectors) {
    refuse("\"Num Blocks\" (m = ", options.windowSize(),
           ") and \"Num Eigenvectors\" (k = ", options.eigenvectors, ") break the rule m > 2k");
  }
  if (options.leftVectors == Choice::No && options.rebiorthogonalize) {
    refuse(R"("Rebiorthogonalize" needs left vectors, but "Left Vectors" is "No")");
  }
}

}  // namespace

Parameters::Parameters(bool floatMagnitudes) : floatMagnitudes_(floatMagnitudes) {
  const auto list = Teuchos::parameterList("EigBiCG");
  for (const Parameter& parameter : parameterTable()) {
    put(*list, parameter, parameter.fallback, floatMagnitudes_);
    parameter.store(parameter.fallback, options_);
  }
  list->set(outputStreamKey, Stream(&std::cout, false), "Where Belos output goes.");
  valid_ = list;
  current_ = list;
}

void Parameters::change(const ParameterList& changes) {
  if (isNested(changes)) return change(flattened(changes));
  refuseOtherProblems(changes);
  const auto list = Teuchos::rcp(new ParameterList(*current_));
  Options options = options_;
  Teuchos::RCP<KeptState> state = state_;
  options.remarks.clear();
  if (replacedBy(changes) != Replaced::Unknown) options.replaced = replacedBy(changes);
  for (const auto& item : changes) {
    const std::string& key = item.first;
    const ParameterEntry& entry = changes.getEntry(key);
    const auto& table = parameterTable();
    const auto parameter =
        std::find_if(table.begin(), table.end(), [&](auto& row) { return row.name == key; });
    if (entry.isDefault() && valid_->isParameter(key) &&
        entry.getAny(false) == valid_->getEntry(key).getAny(false))
      continue;
    if (isForeignDefault(changes, key)) {
      options.remarks.push_back({key + " = " + std::to_string(changes.get<int>(key)) +
                                 " is another solver's default, and counts as unset"});
    } else if (key == keptStateKey && entry.isType<Teuchos::RCP<KeptState>>()) {
      state = Teuchos::getValue<Teuchos::RCP<KeptState>>(entry);
      options.keepsState = !state.is_null();
      put(*list, *parameter, options.keepsState, floatMagnitudes_);
    } else if (parameter != table.end()) {
      const Parameter::Value value = checked(*parameter, entry);
      put(*list, *parameter, value, floatMagnitudes_);
      parameter->store(value, options);
    } else if (key == outputStreamKey) {
      // A stream does not survive an XML file, where it becomes a string.
      if (entry.isType<Stream>()) list->set(key, Teuchos::getValue<Stream>(entry));
    } else if (key != nearNullSpaceKey &&
               std::count(foreignKeys().begin(), foreignKeys().end(), key) == 0) {
      options.remarks.push_back(remarkOnUnknown(changes, key));
    }
  }
  if (const auto tolerance = leastSquaresTolerance(changes);
      tolerance && *tolerance < options.tolerance)
    put(*list, parameterTable().front(), options.tolerance = *tolerance, floatMagnitudes_);
  if (changes.isType<bool>(keptStateKey)) {
    const Teuchos::RCP<KeptState> attached = attachedState(changes.getEntry(keptStateKey));
    if (!attached.is_null()) state = attached;
  }
  checkTogether(options);
  state_ = !options.keepsState ? Teuchos::null : state.is_null() ? keptState() : state;
  options_ = options;
  current_ = list;
}

void Parameters::fillIn(ParameterList& list) const {
  if (list.isType<bool>(keptStateKey) && options_.keepsState)
    attachState(list.getEntry(keptStateKey), state_);
  // The others would mislead a Belos solver that is given the same list.
  for (const char* key : {"Convergence Tolerance", "Maximum Iterations", "Verbosity",
                          "Output Style", "Output Frequency", "Timer Label"}) {
    const ParameterEntry& fallback = valid_->getEntry(key);
    if (list.isParameter(key) || current_->getEntry(key).getAny(false) != fallback.getAny(false))
      continue;
    ParameterEntry entry;
    entry.setAnyValue(fallback.getAny(false), true);
    list.setEntry(key, entry);
  }
}

Stream Parameters::outputStream() const {
  const Stream stream = current_->get<Stream>(outputStreamKey);
  return stream.is_null() ? valid_->get<Stream>(outputStreamKey) : stream;
}

}  // namespace EigBiCG
