#include "eigbicg/io/formats/Selection.hpp"

#include <algorithm>
#include <array>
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

Candidates everyOne(const Items& items) {
  Candidates all;
  for (const Item& item : items) all.push_back(&item);
  return all;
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
  const Candidates all = everyOne(items);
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

constexpr std::array rightHandSideNames = {"b", "B", "f", "F", "rhs", "RHS"};

/// What a matrix's right-hand sides may be called. A later group counts only if no earlier one
/// does.
std::vector<std::vector<std::string>> namesBeside(const Item& matrix) {
  if (matrix.rightHandSides) return {{*matrix.rightHandSides}};
  const std::size_t dot = matrix.name.rfind('.');
  const std::string prefix = dot == std::string::npos ? "" : matrix.name.substr(0, dot + 1);
  const std::size_t mark = matrix.name.find_first_of("_0123456789", prefix.size());
  std::vector<std::vector<std::string>> groups = {{matrix.name.substr(0, dot) + "_b.mtx"}};
  for (const std::string& suffix :
       {mark == std::string::npos ? "" : matrix.name.substr(mark), std::string()}) {
    groups.emplace_back();
    for (const char* stem : rightHandSideNames)
      groups.back().push_back(std::string(prefix).append(stem).append(suffix));
  }
  return groups;
}

/// Whether an item's name is, or starts as, a usual one for right-hand sides.
bool namedAsRightHandSides(const Item& item) {
  const std::string name = item.name.substr(item.name.rfind('.') + 1);
  const std::string stem = name.substr(0, name.find_first_of("_0123456789"));
  return endsWith(item.name, "_b.mtx") ||
         std::count(rightHandSideNames.begin(), rightHandSideNames.end(), stem) > 0;
}

/// Whatever its name, a scalar, a sparse matrix of another size or a square B or F is more likely
/// something else.
bool mayBeMeant(const Item& item, std::int64_t rows) {
  if (rows > 1 && item.shape.rows == 1 && item.shape.cols == 1) return false;
  if (!fits(item, rows)) return !item.sparse;
  return item.shape.cols != item.shape.rows || item.name[item.name.rfind('.') + 1] == 'b' ||
         endsWith(item.name, "_b.mtx");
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

Beside rightHandSidesOf(const Item& matrix, const Items& items) {
  const std::int64_t rows = matrix.shape.rows;
  const Candidates others =
      where(everyOne(items), [&](const Item& item) { return &item != &matrix; });
  for (const std::vector<std::string>& names : namesBeside(matrix)) {
    const Candidates named = where(others, [&](const Item& item) {
      return std::count(names.begin(), names.end(), item.name) > 0 &&
             (matrix.rightHandSides || mayBeMeant(item, rows));
    });
    if (named.size() == 1 && fits(*named[0], rows)) return {named[0], false, ""};
    if (!named.empty()) return {nullptr, true, listed(named)};
  }
  return {nullptr, false, others.empty() ? "" : listed(others)};
}

const Item& pickColumns(const FileArgument& file, const Items& items, std::int64_t rows) {
  const auto serves = [&](const Item& item) {
    return fits(item, rows) && !(item.sparse && item.shape.cols == rows);
  };
  const Candidates named = where(everyOne(items), [&](const Item& item) {
    return namedAsRightHandSides(item) && mayBeMeant(item, rows);
  });
  // Another array that happens to fit, such as the solution, is not taken for a b that does not.
  const bool misfit = !named.empty() && where(named, serves).empty();
  return pick(file, items,
              (misfit ? "right-hand sides of " : "columns of ") + std::to_string(rows) + " rows",
              [&](const Item& item) { return !misfit && serves(item); }, {namedAsRightHandSides});
}

}  // namespace EigBiCG
