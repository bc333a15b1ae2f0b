#include "cli/report/Plot.hpp"

#include <algorithm>
#include <cmath>

#include "cli/report/Format.hpp"

namespace EigBiCG::Cli {
namespace {

constexpr double width = 640;
constexpr double left = 70;
constexpr double right = width - 20;
constexpr double top = 36;
constexpr double bottom = 310;
constexpr double legendTop = bottom + 58;
constexpr double legendLine = 18;
constexpr std::size_t mostLinePoints = 250;

// Okabe and Ito's palette, which stays distinct with colour blindness.
constexpr std::array<const char*, 8> colours = {"#0072b2", "#d55e00", "#009e73", "#cc79a7",
                                                "#e69f00", "#56b4e9", "#000000", "#999999"};

/// A range with round ticks. A logarithmic axis works on exponents.
class Axis {
 public:
  Axis(std::vector<double> values, bool logarithmic, double from, double to)
      : logarithmic_(logarithmic), from_(from), to_(to) {
    if (values.empty()) values = {1};
    const auto [least, most] = std::minmax_element(values.begin(), values.end());
    low_ = position(*least);
    high_ = position(*most);
    if (!logarithmic && low_ > 0 && low_ < 0.7 * high_) low_ = 0;
    if (high_ - low_ <= 1e-9 * std::abs(high_)) {
      const double margin = high_ == 0 || logarithmic ? 1 : std::abs(high_);
      low_ -= margin;
      high_ += margin;
    }
    const double rough = (high_ - low_) / 7;
    const double decade = std::pow(10, std::floor(std::log10(rough)));
    step_ = decade * (rough > 5 * decade ? 10 : rough > 2 * decade ? 5 : 2);
    if (logarithmic ||
        std::all_of(values.begin(), values.end(), [](double v) { return v == std::floor(v); }))
      step_ = std::ceil(step_);
    low_ = step_ * std::floor(low_ / step_);
    high_ = step_ * std::ceil(high_ / step_);
  }

  double pixel(double value) const { return at(position(value)); }
  std::vector<std::pair<double, std::string>> ticks() const {
    std::vector<std::pair<double, std::string>> result;
    for (long i = std::lround(low_ / step_); i <= std::lround(high_ / step_); ++i) {
      const double tick = static_cast<double>(i) * step_;
      result.emplace_back(at(tick), logarithmic_ ? format("1e%.0f", tick) : format("%g", tick));
    }
    return result;
  }

 private:
  double position(double value) const { return logarithmic_ ? std::log10(value) : value; }
  double at(double place) const { return from_ + (place - low_) / (high_ - low_) * (to_ - from_); }

  bool logarithmic_;
  double from_, to_;
  double low_ = 0, high_ = 1, step_ = 1;
};

std::string text(double x, double y, const std::string& content, const char* attributes) {
  return format(R"(<text x="%.1f" y="%.1f" %s>)", x, y, attributes) + escapeMarkup(content) +
         "</text>\n";
}

std::string line(double x1, double y1, double x2, double y2, const char* attributes) {
  return format("<path d=\"M%.1f %.1fL%.1f %.1f\" %s/>\n", x1, y1, x2, y2, attributes);
}

std::string draw(const Plot::Series& series, const Axis& x, const Axis& y, const char* colour) {
  std::string path;
  std::string dots;
  const std::size_t stride =
      series.style == Plot::Style::Line ? series.points.size() / mostLinePoints + 1 : 1;
  for (std::size_t i = 0; i < series.points.size(); ++i) {
    if (i % stride != 0 && i + 1 < series.points.size()) continue;
    const std::string place =
        format("%.1f %.1f", x.pixel(series.points[i][0]), y.pixel(series.points[i][1]));
    path += (i == 0 ? "M" : "L") + place;
    dots += "M" + place + "h0";
  }
  std::string svg = format(
      R"(<g stroke="%s" fill="none" stroke-linecap="round" stroke-linejoin="round">)", colour);
  if (series.style != Plot::Style::Dots) svg += R"(<path stroke-width="1.6" d=")" + path + "\"/>";
  if (series.style != Plot::Style::Line) svg += R"(<path stroke-width="5" d=")" + dots + "\"/>";
  return svg + "</g>\n";
}

}  // namespace

std::string escapeMarkup(const std::string& text) {
  std::string result;
  for (const char letter : text) {
    const bool special = std::string_view("&<>\"'").find(letter) != std::string_view::npos;
    const char shown = letter >= 0 && letter < ' ' ? ' ' : letter;
    result += special ? format("&#%d;", letter) : std::string(1, shown);
  }
  return result;
}

void Plot::add(const std::string& name, const std::vector<double>& values, double first,
               Style style) {
  series.push_back({name, {}, style});
  for (const double value : values) series.back().points.push_back({first++, value});
}

std::string Plot::svg() const {
  std::vector<Series> shown = series;
  std::vector<double> xs;
  std::vector<double> ys;
  for (Series& one : shown) {
    const auto unfit = [&](auto& p) {
      return !std::isfinite(p[0] + p[1]) || (logarithmic && p[1] <= 0);
    };
    one.points.erase(std::remove_if(one.points.begin(), one.points.end(), unfit), one.points.end());
    for (const auto& point : one.points) {
      xs.push_back(point[0]);
      ys.push_back(point[1]);
    }
  }
  const Axis x(xs, false, left, right);
  const Axis y(ys, logarithmic, bottom, top);
  const double height = legendTop + legendLine * std::ceil(static_cast<double>(shown.size()) / 2);
  const char* centred = R"(text-anchor="middle")";
  const char* grid = R"(stroke="#e2e2e2")";

  std::string svg =
      format(R"(<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 %.0f %.0f" width="%.0f" )",
             width, height, width);
  svg += R"(role="img" font-family="sans-serif" font-size="12" fill="#222"><title>)" +
         escapeMarkup(title) + "</title>\n";
  svg += "<rect width=\"100%\" height=\"100%\" fill=\"#fff\"/>\n" +
         text(left, 20, title, R"(font-size="14" font-weight="bold")");
  for (const auto& [at, label] : x.ticks())
    svg += line(at, top, at, bottom, grid) + text(at, bottom + 16, label, centred);
  for (const auto& [at, label] : y.ticks())
    svg += line(left, at, right, at, grid) + text(left - 6, at + 4, label, R"(text-anchor="end")");
  svg += text((left + right) / 2, bottom + 34, xLabel, centred);
  svg += text(-(top + bottom) / 2, 14, yLabel,
              R"svg(text-anchor="middle" transform="rotate(-90)")svg");
  if (mark) {
    const double at = x.pixel(mark->first);
    svg += line(at, top, at, bottom, R"(stroke="#555" stroke-dasharray="4")");
    svg += text(std::min(at + 5, right - 130), top + 14, mark->second, "");
  }
  for (std::size_t i = 0; i < shown.size(); ++i) {
    const char* colour = colours[i % colours.size()];
    const double atX = left + static_cast<double>(i % 2) * (right - left) / 2;
    const double atY = legendTop + std::floor(static_cast<double>(i) / 2) * legendLine;
    svg += draw(shown[i], x, y, colour) + text(atX + 22, atY, shown[i].name, "");
    svg += line(atX, atY - 4, atX + 16, atY - 4,
                format(R"(stroke="%s" stroke-width="3")", colour).c_str());
  }
  return svg + "</svg>\n";
}

}  // namespace EigBiCG::Cli
