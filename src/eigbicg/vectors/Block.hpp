#pragma once

#include <memory>
#include <utility>

namespace EigBiCG {

/// A multivector of the caller's type. Only the Backend that made it can look inside.
class Storage {
 public:
  virtual ~Storage() = default;
};

/// A view of adjacent columns of long vectors. Copies share the data and keep it alive.
class Block {
 public:
  Block() = default;
  Block(std::shared_ptr<Storage> storage, int cols) : storage_(std::move(storage)), cols_(cols) {}

  int cols() const { return cols_; }
  bool empty() const { return cols_ == 0; }
  Block columns(int first, int count) const {
    Block view(storage_, count);
    view.first_ = first_ + first;
    return view;
  }
  Block column(int index) const { return columns(index, 1); }
  Block leading(int count) const { return columns(0, count); }

  Storage& storage() const { return *storage_; }
  /// Where this view starts in its storage.
  int offset() const { return first_; }

 private:
  std::shared_ptr<Storage> storage_;
  int first_ = 0;
  int cols_ = 0;
};

/// A block that is reallocated only when more columns are asked for.
class Scratch {
 public:
  template <class AnyBackend>
  Block get(AnyBackend& backend, int cols) {
    if (block_.cols() < cols) block_ = backend.create(cols);
    return block_.leading(cols);
  }
  /// Likewise, and the first `kept` columns stay as they are.
  template <class AnyBackend>
  Block grow(AnyBackend& backend, int cols, int kept) {
    const Block old = block_;
    Block grown = get(backend, cols);
    if (old.cols() < cols && kept > 0) backend.copy(old.leading(kept), grown.leading(kept));
    return grown;
  }

 private:
  Block block_;
};

}  // namespace EigBiCG
