// The folders that "Write Systems" fills. Each run of a program has its own: run-1, run-2 and so
// on. A call of solve() adds bN.mtx to it, and AN.mtx if the matrix has changed. N counts the
// systems up to the end of that call.
#pragma once

#include <filesystem>
#include <string>
#include <vector>

namespace EigBiCG {

class SystemFolder {
 public:
  struct Matrix {
    std::string file;
    std::vector<std::string> rightHandSides;
  };

  /// It lists what is there, if the folder exists.
  explicit SystemFolder(std::filesystem::path path);
  /// The folder of this process within `parent`. It makes both if need be.
  static SystemFolder ofThisRun(const std::filesystem::path& parent);
  /// That of the latest run within `parent`, or `parent` itself if it is the folder of a run.
  static SystemFolder ofLatestRun(const std::filesystem::path& parent);

  /// Whether a file is named as those of a run are.
  static bool holdsSystems(const std::filesystem::path& file);

  const std::filesystem::path& path() const { return path_; }
  const std::vector<Matrix>& matrices() const { return matrices_; }
  int systems() const { return systems_; }

  /// Where the next matrix and columns are to be written.
  std::string draftOf(char letter) const;
  /// Gives the drafts their names, or removes that of a matrix which is the last one again.
  void commit(int columns) const;

 private:
  std::filesystem::path path_;
  std::vector<Matrix> matrices_;
  int systems_ = 0;
};

}  // namespace EigBiCG
