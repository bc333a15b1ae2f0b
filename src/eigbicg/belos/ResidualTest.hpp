#pragma once

#include <BelosStatusTestResNorm.hpp>
#include <algorithm>
#include <sstream>
#include <string>
#include <vector>

#include "eigbicg/belos/RefinementIter.hpp"

namespace EigBiCG {

/// Shows a run's scaled residuals to Belos' output classes. It passes when they all meet the
/// tolerance, but it decides nothing: the run checks its true residuals itself.
template <class Scalar, class MV, class OP, class DM>
class ResidualTest : public WithDense<Belos::StatusTestResNorm, Scalar, MV, OP, DM> {
 public:
  using Magnitude = typename Teuchos::ScalarTraits<Scalar>::magnitudeType;

  ResidualTest(Magnitude tolerance, bool maximumOnly, int columns)
      : tolerance_(tolerance), maximumOnly_(maximumOnly), values_(columns, 1) {}

  Belos::StatusType checkStatus(
      WithDense<Belos::Iteration, Scalar, MV, OP, DM>* iteration) override {
    const auto& run = dynamic_cast<RefinementIter<Scalar, MV, OP, DM>&>(*iteration).run();
    columns_ = iteration->getProblem().getLSIndex();
    status_ = Belos::Passed;
    for (int j = 0; j < run.size(); ++j) {
      values_[columns_[j]] = static_cast<Magnitude>(run.scaledEstimate(j));
      if (!(values_[columns_[j]] <= tolerance_)) status_ = Belos::Failed;
    }
    return status_;
  }
  Belos::StatusType getStatus() const override { return status_; }
  void reset() override { status_ = Belos::Undefined; }

  void print(std::ostream& out, int indent = 0) const override {
    const std::string margin(indent, ' ');
    out << margin;
    this->printStatus(out, status_);
    out << description() << '\n';
    std::vector<int> shown = columns_;
    if (maximumOnly_ && !shown.empty()) {
      shown = {*std::max_element(shown.begin(), shown.end(),
                                 [&](int a, int b) { return values_[a] < values_[b]; })};
    }
    for (const int column : shown) {
      out << margin << "             residual [ " << column << " ] = " << values_[column] << '\n';
    }
  }
  std::string description() const override {
    std::ostringstream text;
    text << "scaled 2-norm of the residual <= " << tolerance_;
    return text.str();
  }

  int setTolerance(Magnitude tolerance) override {
    tolerance_ = tolerance;
    return 0;
  }
  int setShowMaxResNormOnly(bool maximumOnly) override {
    maximumOnly_ = maximumOnly;
    return 0;
  }
  // The run owns the quorum and the scaling, so requests to change them fail.
  int setQuorum(int /*quorum*/) override { return -1; }
  int defineScaleForm(Belos::ScaleType, Belos::NormType, Magnitude) override { return -1; }
  int getQuorum() const override { return -1; }
  bool getShowMaxResNormOnly() override { return maximumOnly_; }
  std::vector<int> convIndices() override {
    std::vector<int> passed;
    std::copy_if(columns_.begin(), columns_.end(), std::back_inserter(passed),
                 [&](int column) { return values_[column] <= tolerance_; });
    return passed;
  }
  Magnitude getTolerance() const override { return tolerance_; }
  const std::vector<Magnitude>* getTestValue() const override { return &values_; }
  Teuchos::RCP<MV> getSolution() override { return Teuchos::null; }
  bool getLOADetected() const override { return false; }

 private:
  Magnitude tolerance_;
  bool maximumOnly_;
  std::vector<Magnitude> values_;
  std::vector<int> columns_;
  Belos::StatusType status_ = Belos::Undefined;
};

}  // namespace EigBiCG
