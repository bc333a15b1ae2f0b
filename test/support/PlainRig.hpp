#pragma once

#include <BelosOperator.hpp>

#include "support/BelosRig.hpp"
#include "support/PlainVectors.hpp"

namespace EigBiCG::Test {

template <class Scalar>
struct PlainOperator : Belos::Operator<Scalar> {
  explicit PlainOperator(Test::Operator described) : op(std::move(described)) {}

  void Apply(const Belos::MultiVec<Scalar>& x, Belos::MultiVec<Scalar>& y,
             Belos::ETrans mode) const override {
    const Response response = respond(op, mode != Belos::NOTRANS, x.GetNumberVecs());
    y.MvInit(response == Response::NotANumber ? Scalar(NAN) : Scalar(0));
    for (int j = 0; j < x.GetNumberVecs() && response != Response::Zero; ++j) {
      const auto& input = PlainVectors<Scalar>::column(x, j);
      auto& output = PlainVectors<Scalar>::column(y, j);
      for (std::size_t i = 0; i < input.size(); ++i) {
        for (std::size_t k = op.matrix.starts[i]; k < op.matrix.starts[i + 1]; ++k) {
          const auto& entry = op.matrix.entries[k];
          const auto value = toField<FieldOf<Scalar>>(entry.value);
          if (response == Response::Adjoint) {
            output[entry.column] += static_cast<Scalar>(conjugate(value)) * input[i];
          } else {
            output[i] += static_cast<Scalar>(value) * input[entry.column];
          }
        }
      }
    }
  }

  Test::Operator op;
};

template <class Scalar>
class PlainRig : public BelosRig<Scalar, Belos::MultiVec<Scalar>, Belos::Operator<Scalar>> {
 public:
  using S = FieldOf<Scalar>;
  using MV = Belos::MultiVec<Scalar>;
  using OP = Belos::Operator<Scalar>;

  void changeInPlace(const SparseRows& matrix) override { matrix_->op.matrix = matrix; }

  Teuchos::RCP<MV> scatter(const Matrix<S>& columns, bool /*solution*/) override {
    auto vectors = Teuchos::rcp(new PlainVectors<Scalar>(columns.rows(), columns.cols()));
    for (int j = 0; j < columns.cols(); ++j) {
      auto& column = PlainVectors<Scalar>::column(*vectors, j);
      for (int i = 0; i < columns.rows(); ++i) column[i] = static_cast<Scalar>(columns(i, j));
    }
    return vectors;
  }
  Matrix<S> gather(const MV& columns) override {
    Matrix<S> result(static_cast<int>(columns.GetGlobalLength()), columns.GetNumberVecs());
    for (int j = 0; j < result.cols() && result.rows() > 0; ++j) {
      std::copy_n(PlainVectors<Scalar>::column(columns, j).begin(), result.rows(), &result(0, j));
    }
    return result;
  }

 protected:
  void distribute(int /*order*/, Layout /*layout*/) override {}
  Teuchos::RCP<const OP> makeOperator(const Operator& op, bool isMatrix) override {
    const auto made = Teuchos::rcp(new PlainOperator<Scalar>(op));
    if (isMatrix) matrix_ = made;
    return made;
  }

 private:
  Teuchos::RCP<PlainOperator<Scalar>> matrix_;
};

}  // namespace EigBiCG::Test
