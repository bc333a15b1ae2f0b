#pragma once

#include <BelosMultiVec.hpp>
#include <algorithm>
#include <limits>
#include <memory>
#include <random>
#include <vector>

#include "eigbicg/dense/Field.hpp"

namespace EigBiCG::Test {

inline std::mt19937 plainRandom;  // NOLINT(cert-msc51-cpp): tests are to repeat

/// A user's own multivector: serial, with each column apart, and NaN until it is written.
template <class Scalar>
class PlainVectors : public Belos::MultiVec<Scalar> {
 public:
  using Base = Belos::MultiVec<Scalar>;
  using Traits = Teuchos::ScalarTraits<Scalar>;
  using Magnitude = typename Traits::magnitudeType;
  using Dense = Teuchos::SerialDenseMatrix<int, Scalar>;
  using Column = std::vector<Scalar>;

  PlainVectors(int rows, int cols) : rows_(rows) {
    while (cols-- > 0)
      columns_.push_back(
          std::make_shared<Column>(rows, std::numeric_limits<Magnitude>::quiet_NaN()));
  }
  static Column& column(const Base& x, int j) {
    return *dynamic_cast<const PlainVectors&>(x).columns_.at(j);
  }

  Base* Clone(int cols) const override { return new PlainVectors(rows_, cols); }
  Base* CloneCopy() const override { return copyOf(*this); }
  Base* CloneCopy(const std::vector<int>& index) const override { return copyOf(select(index)); }
  Base* CloneViewNonConst(const std::vector<int>& index) override {
    return new PlainVectors(select(index));
  }
  const Base* CloneView(const std::vector<int>& index) const override {
    return new PlainVectors(select(index));
  }
  std::ptrdiff_t GetGlobalLength() const override { return rows_; }
  int GetNumberVecs() const override { return static_cast<int>(columns_.size()); }

  void MvTimesMatAddMv(Scalar alpha, const Base& a, const Dense& b, Scalar beta) override {
    MvScale(beta);
    for (int j = 0; j < b.numCols(); ++j) {
      for (int k = 0; k < b.numRows(); ++k)
        add(alpha * b(k, j), column(a, k), 1, column(*this, j), column(*this, j));
    }
  }
  void MvAddMv(Scalar alpha, const Base& a, Scalar beta, const Base& b) override {
    for (int j = 0; j < GetNumberVecs(); ++j)
      add(alpha, column(a, j), beta, column(b, j), column(*this, j));
  }
  void MvScale(Scalar alpha) override { MvScale(Column(columns_.size(), alpha)); }
  void MvScale(const Column& alpha) override {
    for (int j = 0; j < GetNumberVecs(); ++j) {
      for (Scalar& entry : column(*this, j)) entry *= alpha[j];
    }
  }
  void MvTransMv(Scalar alpha, const Base& a, Dense& b) const override {
    for (int j = 0; j < b.numCols(); ++j) {
      for (int i = 0; i < b.numRows(); ++i) b(i, j) = alpha * dot(column(a, i), column(*this, j));
    }
  }
  void MvDot(const Base& a, Column& b) const override {
    for (int j = 0; j < GetNumberVecs(); ++j) b[j] = dot(column(a, j), column(*this, j));
  }
  void MvNorm(std::vector<Magnitude>& norms, Belos::NormType /*type*/) const override {
    for (int j = 0; j < GetNumberVecs(); ++j)
      norms[j] = std::sqrt(std::real(dot(column(*this, j), column(*this, j))));
  }
  void SetBlock(const Base& a, const std::vector<int>& index) override {
    for (int j = 0; j < static_cast<int>(index.size()); ++j) column(*this, index[j]) = column(a, j);
  }
  void MvRandom() override {
    std::uniform_real_distribution<Magnitude> uniform(-1, 1);
    for (const auto& entries : columns_)
      std::generate(entries->begin(), entries->end(), [&] { return uniform(plainRandom); });
  }
  void MvInit(Scalar alpha) override {
    for (const auto& entries : columns_) entries->assign(rows_, alpha);
  }
  void MvPrint(std::ostream& out) const override {
    out << rows_ << " x " << columns_.size() << '\n';
  }

 private:
  PlainVectors select(const std::vector<int>& index) const {
    PlainVectors view(rows_, 0);
    for (const int j : index) view.columns_.push_back(columns_.at(j));
    return view;
  }
  static Base* copyOf(PlainVectors view) {
    for (auto& entries : view.columns_) entries = std::make_shared<Column>(*entries);
    return new PlainVectors(view);
  }
  static void add(Scalar a, const Column& x, Scalar b, const Column& y, Column& sum) {
    for (std::size_t i = 0; i < sum.size(); ++i)
      sum[i] = b == Scalar(0) ? a * x[i] : a * x[i] + b * y[i];
  }
  static Scalar dot(const Column& x, const Column& y) {
    Scalar sum = 0;
    for (std::size_t i = 0; i < x.size(); ++i) sum += Traits::conjugate(x[i]) * y[i];
    return sum;
  }

  int rows_;
  std::vector<std::shared_ptr<Column>> columns_;
};

}  // namespace EigBiCG::Test
