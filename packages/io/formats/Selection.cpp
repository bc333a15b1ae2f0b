#include "eigbicg/io/formats/Selection.hpp"

#include <algorithm>
#include <filesystem>

#include "eigbicg/io/bytes/Fields.hpp"

namespace EigBiCG {
namespace {

using Candidates = std::vector<const Item*>;
using Condition = std::function<bool(const Item&)>;

std::string listed(const Candidates& candidates) {
  constexpr std::size_t mostListed = 12;
  std::string text;
  for (std::size_t i = 0; i < std::min(candidates.size(), mostListed); ++i) {
    const Item& item = *candidates[i];
    const std::string size =
        std::to_string(item.shape.rows) + " x " + std::to_string(item.shape.cols);
    text += (i > 0 ? ", " : "") + excerpt(item.name) + " (" +
            (item.obstacle.empty() ? size : item.obstacle) + ")";
  }
  return candidates.empty()               ? "no numbers"
         : candidates.size() > mostListed ? text + " and more"
                                          : text;
}

Candidates where(Candidates candidates, const Condition& condition) {
  candidates.erase(std::remove_if(candidates.begin(), candidates.end(),
                                  [&](const Item* item) { return !condition(*item); }),
                   candidates.end());
  return candidates;
}

/// The one item that meets the need. Each preference narrows the choice if any item meets it.
const Item& pick(const FileArgument& file, const Items& items, const std::string& what,
                 const Condition& need, const std::vector<Condition>& preferences) {
  Candidates all;
  for (const Item& item : items) all.push_back(&item);
  // A lone item is left to the reader, which says best what is wrong with it.
  if (file.item.empty() && all.size() == 1) return *all.front();
  const auto named = [&](const Item& item) {
    return item.name == file.item || std::filesystem::path(item.name).filename() == file.item;
  };
  Candidates candidates = where(all, file.item.empty() ? need : named);
  if (candidates.empty())
    throw InputError(file.path, "it has no " + (file.item.empty() ? what : excerpt(file.item)) +
                                    "; it holds " + listed(all));
  for (const Condition& preference : preferences) {
    if (const Candidates fewer = where(candidates, preference); !fewer.empty()) candidates = fewer;
  }
  if (candidates.size() == 1) return *candidates.front();
  throw InputError(file.path, "it holds several candidates: " + listed(candidates) +
                                  "; pick one as " + file.path + ":NAME");
}

bool endsWith(const std::string& text, std::string_view end) {
  return text.size() >= end.size() &&
         std::string_view(text).substr(text.size() - end.size()) == end;
}

bool fits(const Item& item, std::int64_t rows) {
  return item.shape.rows == rows || (item.shape.rows == 1 && item.shape.cols == rows);
}

/// What a matrix's right-hand sides may be called, the likeliest first.
std::vector<std::string> namesBeside(const Item& matrix) {
  if (matrix.rightHandSides) return {*matrix.rightHandSides};
  const std::size_t dot = matrix.name.rfind('.');
  const std::string prefix = dot == std::string::npos ? "" : matrix.name.substr(0, dot + 1);
  const std::size_t mark = matrix.name.find_first_of("_0123456789", prefix.size());
  std::vector<std::string> names = {matrix.name.substr(0, dot) + "_b.mtx"};
  for (const std::string& suffix :
       {mark == std::string::npos ? "" : matrix.name.substr(mark), std::string()}) {
    for (const char* stem : {"b", "B", "f", "F", "rhs", "RHS"})
      names.push_back(std::string(prefix).append(stem).append(suffix));
  }
  return names;
}

}  // namespace

FileArgument::FileArgument(const std::string& argument) : path(argument) {
  const std::size_t colon = argument.rfind(':');
  std::error_code error;
  if (colon == std::string::npos || std::filesystem::exists(argument, error) ||
      !std::filesystem::exists(argument.substr(0, colon), error))
    return;
  path = argument.substr(0, colon);
  item = argument.substr(colon + 1);
}

const Item& pickMatrix(const FileArgument& file, const Items& items) {
  // SuiteSparse keeps the matrix as Problem.A or NAME/NAME.mtx, and others of its size beside it.
  const auto principal = [](const Item& item) {
    const std::filesystem::path path(item.name);
    return item.name == "Problem.A" || path.parent_path().filename() == path.stem();
  };
  return pick(
      file, items, "square matrix",
      [](const Item& item) { return item.shape.rows == item.shape.cols && item.shape.rows > 1; },
      {principal, [](const Item& item) { return item.sparse; }});
}

const Item* rightHandSidesOf(const Item& matrix, const Items& items) {
  for (const std::string& name : namesBeside(matrix)) {
    // A square B or F is more likely another matrix.
    const bool mayBeSquare =
        matrix.rightHandSides || name[name.rfind('.') + 1] == 'b' || endsWith(name, "_b.mtx");
    for (const Item& item : items) {
      const bool square = item.shape.cols == item.shape.rows && !mayBeSquare;
      if (item.name == name && &item != &matrix && fits(item, matrix.shape.rows) && !square)
        return &item;
    }
  }
  return nullptr;
}

std::vector<std::string> namesOfColumns(const Items& items, std::int64_t rows) {
  std::vector<std::string> names;
  for (const Item& item : items) {
    if (fits(item, rows) && item.shape.rows != item.shape.cols) names.push_back(item.name);
  }
  return names;
}

const Item& pickColumns(const FileArgument& file, const Items& items, std::int64_t rows) {
  const auto namedB = [](const Item& item) {
    const std::string name = "." + lowerCase(item.name);
    return endsWith(name, ".b") || endsWith(name, "_b.mtx");
  };
  const bool otherSystems = std::any_of(items.begin(), items.end(), [&](const Item& item) {
    const bool matrix = item.shape.rows == rows && item.shape.cols == rows;
    const Item* beside = matrix ? rightHandSidesOf(item, items) : nullptr;
    return beside != nullptr && !namedB(*beside);
  });
  return pick(file, items, "columns of " + std::to_string(rows) + " rows",
              [&](const Item& item) {
                return fits(item, rows) && !(item.sparse && item.shape.cols == rows);
              },
              {[&](const Item& item) { return namedB(item) && !otherSystems; }});
}

}  // namespace EigBiCG
