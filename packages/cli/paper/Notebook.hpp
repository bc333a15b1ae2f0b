#pragma once

#include <string>
#include <vector>

#include "cli/report/Plot.hpp"

namespace EigBiCG::Cli {

/// The results of the paper command: printed, and kept up to date in results.md beside the figures.
class Notebook {
 public:
  using Row = std::vector<std::string>;

  explicit Notebook(std::string folder);

  /// Starts the part on one matrix. Its figures' names begin with `key`.
  void section(const std::string& key, const std::string& title);
  void paragraph(const std::string& text);
  /// The first row is the heading.
  void table(const std::vector<Row>& rows);
  void figure(const std::string& name, Plot plot);

 private:
  void append(const std::string& markdown);

  std::string folder_;
  std::string key_;
  std::string text_;
};

}  // namespace EigBiCG::Cli
