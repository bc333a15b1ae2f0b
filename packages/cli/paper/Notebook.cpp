#include "cli/paper/Notebook.hpp"

#include <filesystem>

#include "cli/World.hpp"
#include "eigbicg/io/bytes/AtomicFile.hpp"

namespace EigBiCG::Cli {

Notebook::Notebook(std::string folder) : folder_(std::move(folder)) {
  World::onRoot([&] { std::filesystem::create_directories(folder_); });
  append("# The experiments of the eigBiCG paper\n");
}

void Notebook::append(const std::string& markdown) {
  World::out() << markdown << std::endl;
  text_ += (text_.empty() ? "" : "\n") + markdown;
  World::onRoot([&] { AtomicFile::writeWhole(folder_ + "/results.md", text_); });
}

void Notebook::section(const std::string& key, const std::string& title) {
  key_ = key;
  append("## " + title + "\n");
}

void Notebook::paragraph(const std::string& text) { append(text + "\n"); }

void Notebook::table(const std::vector<Row>& rows) {
  std::string markdown;
  for (const Row& row : rows) {
    for (const std::string& cell : row) markdown += "| " + cell + " ";
    markdown += "|\n";
    if (&row != rows.data()) continue;
    for (std::size_t i = 0; i < row.size(); ++i) markdown += "|---";
    markdown += "|\n";
  }
  append(markdown);
}

void Notebook::figure(const std::string& name, Plot plot) {
  const std::string file = key_ + "-" + name + ".svg";
  plot.title = key_ + ": " + plot.title;
  World::onRoot([&] { AtomicFile::writeWhole(folder_ + "/" + file, plot.svg()); });
  append("![" + plot.title + "](" + file + ")\n");
}

}  // namespace EigBiCG::Cli
