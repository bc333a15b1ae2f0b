#pragma once

namespace EigBiCG {

/// Double stands for real numbers, or for complex ones if only those fit the file's length.
enum class PetscScalar { Double, DoubleReal, DoubleComplex, SingleReal, SingleComplex };
enum class FirstColumn { Unknown, Index, Data };

/// What a file may not say of itself.
struct Hints {
  PetscScalar petscScalar = PetscScalar::Double;
  /// Of a text table of right-hand sides.
  FirstColumn firstColumn = FirstColumn::Unknown;
};

}  // namespace EigBiCG
