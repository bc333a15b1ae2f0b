#include "cli/report/Html.hpp"

#include <nlohmann/json.hpp>
#include <numeric>

#include "cli/report/Format.hpp"
#include "cli/report/Plot.hpp"

namespace EigBiCG::Cli {
namespace {

using Columns = std::vector<std::pair<const char*, const char*>>;

constexpr const char* head = R"(<!DOCTYPE html>
<html lang="en"><meta charset="utf-8"><meta name="viewport" content="width=device-width">
<style>
body { font: 15px/1.5 sans-serif; color: #222; background: #fff; margin: 1.5em 3% }
h1 { font-size: 1.1em; overflow-wrap: anywhere } h2 { font-size: 1.1em; margin-top: 1.6em }
.verdict { font-size: 1.4em; background: #eef5fa; border-left: 6px solid #0072b2; padding: .7em 1em }
.plots { display: grid; grid-template-columns: repeat(auto-fit, minmax(min(100%, 560px), 1fr)); gap: 1em; margin-top: 1.6em }
svg { width: 100%; max-width: 900px; height: auto } div { overflow-x: auto }
table { width: 100%; border-collapse: collapse; font-variant-numeric: tabular-nums }
th, td { padding: .2em .8em; text-align: right; border-bottom: 1px solid #ddd }
.bad { color: #b00020; font-weight: bold }
</style>
)";

double numberOf(const Json& value) { return value.is_number() ? value.get<double>() : NAN; }

std::string cell(const Json& value) {
  if (value.is_string()) return escapeMarkup(value.get<std::string>());
  if (value.is_boolean()) return value.get<bool>() ? "yes" : "no";
  if (value.is_number_float()) return format("%.4g", value.get<double>());
  return value.is_null() ? "&ndash;" : value.dump();
}

std::string table(const Json& rows, const Columns& columns, bool numbered) {
  std::string html = numbered ? "<div><table><tr><th>#" : "<div><table><tr>";
  for (const auto& column : columns) html += std::string("<th>") + column.second;
  int number = 0;
  for (const Json& row : rows) {
    html += row.value("converged", true) ? "\n<tr>" : "\n<tr class=\"bad\">";
    if (numbered) html += format("<td>%d", ++number);
    for (const auto& column : columns) html += "<td>" + cell(row.value(column.first, Json()));
  }
  return html + "</table></div>\n";
}

std::vector<double> field(const Json& systems, const char* key) {
  std::vector<double> values;
  for (const Json& system : systems) values.push_back(numberOf(system[key]));
  return values;
}

std::string histories(const Json& systems) {
  Plot plot{"Convergence", "iteration", "relative residual", true};
  const std::size_t count = systems.size();
  // The first few are the harvests. The others stand for the rest.
  for (std::size_t j = 0; j < count; ++j) {
    if ((j >= 4 && j != count / 2 && j + 1 != count) || !systems[j].contains("history")) continue;
    std::vector<double> history;
    for (const Json& value : systems[j]["history"]) history.push_back(numberOf(value));
    plot.add(format("system %zu (%s)", j + 1, systems[j]["phase"].get<std::string>().c_str()),
             history, 0, Plot::Style::Line);
  }
  return plot.series.empty() ? "" : plot.svg();
}

std::string costs(const Json& runs) {
  Plot products{"Cost of each system", "system", "products"};
  // On a linear scale one slow peer would flatten all the others.
  Plot time{"Cumulative time", "systems solved", "seconds", true};
  for (const Json& run : runs) {
    if (run["systems"].empty()) continue;
    const std::string name =
        run["solver"].get<std::string>() + (run.value("scaled", false) ? " (scaled)" : "");
    if (run["products"] > 0) products.add(run["solver"], field(run["systems"], "products"), 1);
    std::vector<double> total = field(run["systems"], "seconds");
    std::partial_sum(total.begin(), total.end(), total.begin());
    time.add(name, run.value("cumulative_seconds", total), 1, Plot::Style::Line);
    if (run.value("fastest_belos", false) && run["break_even"].is_number()) {
      time.mark = {run["break_even"], "break-even at " + run["break_even"].dump()};
    }
  }
  return time.svg() + products.svg();
}

std::string spectrum(const Json& eigenvalues) {
  if (eigenvalues.empty()) return "";
  Plot plot{"Verified eigenvalues",
            "real part",
            "imaginary part",
            false,
            {{"of the preconditioned operator", {}, Plot::Style::Dots}}};
  for (const Json& value : eigenvalues)
    plot.series[0].points.push_back({numberOf(value["re"]), numberOf(value["im"])});
  return plot.svg();
}

std::string summaries(const Json& report, const Json& runs) {
  std::string html;
  if (report.contains("best")) {
    html += "<h2>The best of each, with the set-up</h2>" +
            table(report["best"],
                  {{"solver", "solver"},
                   {"preconditioner", "preconditioner"},
                   {"setup_seconds", "set-up seconds"},
                   {"seconds_with_setup", "seconds in all"},
                   {"ratio", "time over ours"}},
                  false);
  }
  if (report.contains("runs")) {
    html += "<h2>Solvers</h2>" + table(runs,
                                       {{"solver", "solver"},
                                        {"setting", "best setting"},
                                        {"total_seconds", "seconds"},
                                        {"total_products", "products"},
                                        {"peak_megabytes", "peak MB"},
                                        {"worst_residual", "worst residual"},
                                        {"break_even", "break-even"},
                                        {"note", "note"}},
                                       false);
  }
  return html + "<h2>The problem</h2>" +
         table(Json::array({report}),
               {{"rows", "rows"},
                {"complex", "complex"},
                {"random_rhs", "random right-hand sides"},
                {"preconditioner", "preconditioner"},
                {"ranks", "ranks"},
                {"solver", "solver"},
                {"converged", "all converged"},
                {"seconds", "seconds"},
                {"products", "products"},
                {"space_dim", "vectors in the space"}},
               false);
}

}  // namespace

std::string toHtml(const Json& report) {
  const std::string title = "eigbicg " + cell(report["command"]) + " " + cell(report["matrix"]);
  const Json runs = report.value("runs", Json::array({report}));
  const Json eigenvalues = report.value("eigenvalues", Json::array());
  std::string html = head + ("<title>" + title + "</title>\n");
  if (report.contains("verdict"))
    html += "<p class=\"verdict\">" + cell(report["verdict"]) + "</p>\n";
  html += "<h1>" + title + "</h1>\n" + summaries(report, runs);
  html += "<div class=\"plots\">" + costs(runs) + histories(report["systems"]) +
          spectrum(eigenvalues) + "</div>\n";
  if (!report["decisions"].empty()) html += "<h2>What the solver chose</h2><ol>";
  for (const Json& decision : report["decisions"]) html += "<li>" + cell(decision);
  if (!report["decisions"].empty()) html += "</ol>\n";
  if (!eigenvalues.empty()) {
    html += "<h2>Eigenvalues</h2>" + table(eigenvalues,
                                           {{"re", "real part"},
                                            {"im", "imaginary part"},
                                            {"residual", "residual"},
                                            {"left_residual", "left residual"},
                                            {"condition", "condition"}},
                                           true);
  }
  html += "<h2>Systems</h2>" + table(report["systems"],
                                     {{"phase", "phase"},
                                      {"reason", "result"},
                                      {"iterations", "iterations"},
                                      {"products", "products"},
                                      {"seconds", "seconds"},
                                      {"residual", "true residual"}},
                                     true);
  return html + "</html>\n";
}

}  // namespace EigBiCG::Cli
