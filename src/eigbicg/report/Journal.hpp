#pragma once

#include <deque>
#include <set>
#include <string>
#include <utility>
#include <vector>

namespace EigBiCG {

/// The solver's latest decisions, in words.
class Journal {
 public:
  void log(const std::string& decision) {
    constexpr std::size_t remembered = 100;
    if (decisions_.size() == remembered) decisions_.pop_front();
    decisions_.push_back(decision);
  }
  /// Logs something once. A notice also goes to the output stream.
  void tell(const std::string& text, bool notice) {
    if (!told_.insert(text).second) return;
    log(text);
    if (notice) notices_.push_back(text);
  }
  /// Logs a choice unless it is the last one again.
  void logChange(const std::string& choice) {
    if (!choice.empty() && choice != std::exchange(choice_, choice)) log(choice);
  }
  void logRoutes(const std::vector<std::string>& routes) {
    // A matrix that changes at every step takes the same route each time.
    if (routes.empty() || routes == routes_) return;
    routes_ = routes;
    for (const std::string& route : routes) log(route);
  }

  const std::deque<std::string>& decisions() const { return decisions_; }
  /// The notices that the user has not yet been given.
  std::vector<std::string> takeNotices() { return std::exchange(notices_, {}); }

 private:
  std::deque<std::string> decisions_;
  std::string choice_;
  std::vector<std::string> routes_;
  std::set<std::string> told_;
  std::vector<std::string> notices_;
};

}  // namespace EigBiCG
