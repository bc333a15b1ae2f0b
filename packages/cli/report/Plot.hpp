#pragma once

#include <array>
#include <optional>
#include <string>
#include <vector>

namespace EigBiCG::Cli {

/// Text that stays text inside HTML or SVG.
std::string escapeMarkup(const std::string& text);

/// A chart that renders itself as SVG.
struct Plot {
  enum class Style { Line, Dots, LineAndDots };
  struct Series {
    std::string name;
    std::vector<std::array<double, 2>> points;
    Style style = Style::LineAndDots;
  };

  std::string title;
  std::string xLabel;
  std::string yLabel;
  bool logarithmic = false;
  std::vector<Series> series = {};
  /// A labelled vertical line.
  std::optional<std::pair<double, std::string>> mark = std::nullopt;

  /// Adds values at x = first, first + 1, and so on.
  void add(const std::string& name, const std::vector<double>& values, double first,
           Style style = Style::LineAndDots);
  std::string svg() const;
};

}  // namespace EigBiCG::Cli
