#pragma once

#include <gmock/gmock.h>

#include "support/TpetraRig.hpp"

namespace EigBiCG::Test {

/// Holds the right preconditioner's copy M to its apply, and its adjoint to <M^H y, x> = <y, M x>.
/// The copy must have no stage that calls a part's own apply, unless that is expected.
template <class S>
void expectFaithfulCopy(const Prepared<S>& prepared, const Tpetra::Operator<S>& preconditioner,
                        bool callsApply = false) {
  using Generic = typename TpetraRig<S>::Generic;
  Backend<S>& backend = prepared.backend();
  const Block x = backend.create(3);
  const Block y = backend.create(3);
  const Block image = backend.create(3);
  backend.randomize(x, 1);
  backend.randomize(y, 2);
  backend.zero(image);
  // Schwarz with AVG averages only the first of several columns.
  for (int j = 0; j < 3; ++j)
    preconditioner.apply(*Generic::view(x.column(j)), *Generic::view(image.column(j)));
  const std::vector<double> sizes = backend.norms(image);

  const bool fused = prepared.op.profile().fused;
  const std::vector<std::string> notes = prepared.callers->takeNotes();
  ASSERT_TRUE(fused) << testing::PrintToString(notes);
  const bool calls = testing::Value(notes, testing::Contains(testing::HasSubstr("own apply")));
  EXPECT_EQ(backend.onAnyRank(calls), callsApply) << testing::PrintToString(notes);
  for (const auto& [lanes, precision] :
       {std::pair(1, Precision::Full), {3, Precision::Full}, {16, Precision::Single}}) {
    const int count = std::min(lanes, 3);
    const auto batch = prepared.op.createBatch(lanes, precision);
    const auto copy = [&](Direction direction, const Block& input) {
      Block columns = backend.clone(input.leading(count));
      batch->load(columns, firstLanes(count), Slot::p);
      batch->applyPart(Part::RightPreconditioner, direction, Slot::p, Slot::v, firstLanes(count));
      batch->store(Slot::v, firstLanes(count), columns);
      return columns;
    };
    const double allowed = 1000 * batch->epsilon() * std::hypot(sizes[0], sizes[1], sizes[2]);
    const Block errors = copy(Direction::Forward, x);
    backend.axpby(-1, image.leading(count), 1, errors);
    const std::vector<double> norms = backend.norms(errors);
    EXPECT_LT(std::sqrt(std::inner_product(norms.begin(), norms.end(), norms.begin(), 0.0)),
              allowed)
        << lanes << " lanes";
    const Matrix<S> products = backend.inner(y.leading(count), image);
    EXPECT_LT((backend.inner(copy(Direction::Adjoint, y), x) - products).norm(), allowed)
        << lanes << " lanes";
  }
}

}  // namespace EigBiCG::Test
