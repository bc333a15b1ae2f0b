// The folder that "Write Systems" fills. Each call of solve() adds bN.mtx, and AN.mtx if the matrix
// has changed. N counts the systems up to the end of that call.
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

  const std::vector<Matrix>& matrices() const { return matrices_; }
  int systems() const { return systems_; }

  /// Where the next matrix and columns are to be written. It makes the folder.
  std::string draftOf(char letter) const;
  /// Gives the drafts their names, or removes that of a matrix which is the last one again.
  void commit(int columns) const;

 private:
  std::filesystem::path path_;
  std::vector<Matrix> matrices_;
  int systems_ = 0;
};

}  // namespace EigBiCG
