#pragma once

#include <Thyra_LinearOpBase.hpp>

#include "eigbicg/readers/Reading.hpp"
#include "eigbicg/stages/JoinedBlocks.hpp"

namespace EigBiCG {

using ThyraOpPointer = Teuchos::RCP<const Thyra::LinearOpBase<double>>;

/// What a reader needs to know of a matrix of blocks.
struct BlockSystem {
  /// A rank's rows of each block.
  std::vector<int> sizes;
  std::function<Stages::ScaledBlock<double>(const ThyraOpPointer& block)> entriesOf;
  /// Reads an approximate inverse of the diagonal block with this number.
  std::function<Reading<double>(const ThyraOpPointer& inverse, int block)> readInverse;
};

/// Block Jacobi, or Teko's block Gauss-Seidel. It throws Unreadable for anything else.
Reading<double> readBlockPreconditioner(const Thyra::LinearOpBase<double>& op,
                                        const BlockSystem& system);

/// Lets the next apply of all that Teko has built into an operator take any number of columns.
void forgetTekosWorkSpace(const ThyraOpPointer& op);

/// Held while an operator is applied, so that neither this call nor the caller's next one is bound
/// to the number of columns of another.
class AnyWidth {
 public:
  explicit AnyWidth(ThyraOpPointer op) : op_(std::move(op)) { forgetTekosWorkSpace(op_); }
  AnyWidth(const AnyWidth&) = delete;
  AnyWidth& operator=(const AnyWidth&) = delete;
  ~AnyWidth() { forgetTekosWorkSpace(op_); }

 private:
  ThyraOpPointer op_;
};

}  // namespace EigBiCG
