#include "eigbicg/stratimikos/TpetraView.hpp"

#include <Thyra_BlockedLinearOpBase.hpp>
#include <Thyra_DefaultProductMultiVector.hpp>
#include <Thyra_DefaultProductVectorSpace.hpp>
#include <Thyra_ScaledAdjointLinearOpBase.hpp>
#include <Thyra_TpetraLinearOp.hpp>
#include <Thyra_TpetraThyraWrappers.hpp>
#include <Thyra_VectorStdOps.hpp>
#include <Thyra_ZeroLinearOpBase.hpp>

#include "eigbicg/readers/CoarseSolve.hpp"
#include "eigbicg/readers/Fallback.hpp"
#include "eigbicg/stratimikos/TekoReader.hpp"

namespace EigBiCG {
namespace {

using Teuchos::RCP;
using Local = Tpetra::Map<>::local_ordinal_type;
using Global = Tpetra::Map<>::global_ordinal_type;
using Node = Tpetra::Map<>::node_type;
using Crs = Tpetra::CrsMatrix<double>;
using ProductSpace = Thyra::DefaultProductVectorSpace<double>;

TpetraView::Operator operatorIn(const Thyra::LinearOpBase<double>* op) {
  const auto* wrapper = dynamic_cast<const Thyra::TpetraLinearOp<double, Local, Global, Node>*>(op);
  return wrapper ? wrapper->getConstTpetraOperator() : Teuchos::null;
}

/// Empty unless it is a product of Tpetra's spaces, whose rows each lie on one rank.
std::vector<TpetraView::MapPointer> mapsOf(const Thyra::VectorSpaceBase<double>& space) {
  const auto* product = dynamic_cast<const ProductSpace*>(&space);
  std::vector<TpetraView::MapPointer> maps;
  for (int i = 0; product && i < product->numBlocks(); ++i) {
    const auto* block = dynamic_cast<const Thyra::TpetraVectorSpace<double, Local, Global, Node>*>(
        product->getBlock(i).get());
    if (block == nullptr) return {};
    maps.push_back(block->getTpetraMap());
    if (!maps.back()->isDistributed() && maps.back()->getComm()->getSize() > 1) return {};
  }
  return maps;
}

/// A matrix and its factor. Null for a block of zeros.
std::pair<RCP<const Crs>, double> scaledMatrixIn(const TpetraView::ThyraOp& block) {
  if (block.is_null() || dynamic_cast<const Thyra::ZeroLinearOpBase<double>*>(block.get()))
    return {};
  double factor = 1;
  Thyra::EOpTransp mode = Thyra::NOTRANS;
  const Thyra::LinearOpBase<double>* plain = nullptr;
  Thyra::unwrap(*block, &factor, &mode, &plain);
  const auto crs = Teuchos::rcp_dynamic_cast<const Crs>(operatorIn(plain));
  if (mode != Thyra::NOTRANS || crs.is_null() || !crs->isFillComplete() ||
      !crs->getCrsGraph()->getExporter().is_null())
    throw Unreadable("one of its blocks is no multiple of a CrsMatrix with the rows of its range");
  return {crs, factor};
}

Stages::ScaledBlock<double> entriesOf(const TpetraView::ThyraOp& block, CrsSources<Crs>& sources) {
  const auto [matrix, factor] = scaledMatrixIn(block);
  return {matrix.is_null() ? nullptr : sources.of(matrix), factor};
}

}  // namespace

/// One of Thyra's operators, such as MueLu's or Teko's, on Tpetra's vectors.
class TpetraView::Adapter : public Tpetra::Operator<double>, public Wrapper {
 public:
  Adapter(TpetraView view, ThyraOp op) : view_(std::move(view)), op_(std::move(op)) {}

  const Teuchos::Describable* wrapped() const override { return op_.get(); }
  // Those of a preconditioner. A matrix of blocks has one map for both.
  MapPointer getDomainMap() const override { return view_.range_; }
  MapPointer getRangeMap() const override { return view_.domain_; }
  bool hasTransposeApply() const override { return op_->opSupported(Thyra::TRANS); }
  void apply(const Vectors& x, Vectors& y, Teuchos::ETransp mode, double alpha,
             double beta) const override {
    const AnyWidth anyWidth(op_);
    Thyra::apply<double>(*op_, mode == Teuchos::NO_TRANS ? Thyra::NOTRANS : Thyra::TRANS,
                         *view_.thyraOf(Teuchos::rcpFromRef(const_cast<Vectors&>(x))),
                         view_.thyraOf(Teuchos::rcpFromRef(y)).ptr(), alpha, beta);
  }

 protected:
  TpetraView view_;
  ThyraOp op_;
};

class TpetraView::BlockMatrix : public Adapter, public Assemblable<double> {
 public:
  using Adapter::Adapter;

  Stages::SourcePointer<double> entries() const override {
    const auto* blocked = dynamic_cast<const Thyra::BlockedLinearOpBase<double>*>(op_.get());
    if (blocked == nullptr) throw Unreadable("it does not show its blocks");
    CrsSources<Crs> sources;
    const auto count = static_cast<int>(view_.blocks_.size());
    std::vector<int> sizes;
    std::vector<Stages::ScaledBlock<double>> blocks;
    for (int i = 0; i < count; ++i) {
      sizes.push_back(localSize(*view_.blocks_[i]));
      for (int j = 0; j < count; ++j) blocks.push_back(entriesOf(blocked->getBlock(i, j), sources));
    }
    return Stages::joinedBlocks(sizes, blocks);
  }
};

class TpetraView::BlockPreconditioner : public Adapter, public Readable<double> {
 public:
  using Adapter::Adapter;

  Reading<double> reading() const override {
    CrsSources<Crs> sources;
    BlockSystem system{
        {},
        [&](const ThyraOp& block) { return entriesOf(block, sources); },
        [&](const ThyraOp& inverse, int i) { return readInverse(inverse, i, sources); }};
    for (const MapPointer& block : view_.blocks_) system.sizes.push_back(localSize(*block));
    return readBlockPreconditioner(*op_, system);
  }

 private:
  /// One that cannot be read becomes a stage that calls it.
  Reading<double> readInverse(const ThyraOp& inverse, int block, CrsSources<Crs>& sources) const {
    const auto read = [&] {
      const auto plain = operatorIn(inverse.get());
      if (!plain.is_null()) return readPreconditioner(*plain, sources);
      return readPreconditioner(*inverse, sources);
    };
    const RCP<const Crs> matrix = diagonalBlock(block);
    if (matrix.is_null()) return read();
    const auto solve = [inverse](const RCP<Vectors>& b, const RCP<Vectors>& x) {
      const AnyWidth anyWidth(inverse);
      Thyra::apply<double>(*inverse, Thyra::NOTRANS, *Thyra::createMultiVector(b),
                           Thyra::createMultiVector(x).ptr());
    };
    Reading<double> call = CoarseSolves::read(matrix, solve, false);
    call.name = "a block's own apply";
    call.callsUnknown = true;
    return readOr(read, call, matrix->getComm());
  }

  /// Null unless it is a multiple of a matrix.
  RCP<const Crs> diagonalBlock(int block) const try {
    const auto* blocked =
        dynamic_cast<const Thyra::BlockedLinearOpBase<double>*>(view_.matrix_.get());
    return blocked ? scaledMatrixIn(blocked->getBlock(block, block)).first : Teuchos::null;
  } catch (const Unreadable&) {
    return Teuchos::null;
  }
};

std::optional<TpetraView> TpetraView::of(const ThyraOp& matrix) {
  TpetraView view;
  view.matrix_ = matrix;
  if (const Operator plain = operatorIn(matrix.get()); !plain.is_null()) {
    view.domain_ = plain->getDomainMap();
    view.range_ = plain->getRangeMap();
    return view;
  }
  view.blocks_ = mapsOf(*matrix->range());
  const std::vector<MapPointer> domains = mapsOf(*matrix->domain());
  const auto same = [](const MapPointer& a, const MapPointer& b) { return a->isSameAs(*b); };
  if (domains.empty() ||
      !std::equal(domains.begin(), domains.end(), view.blocks_.begin(), view.blocks_.end(), same))
    return std::nullopt;
  std::size_t rows = 0;
  for (const MapPointer& block : domains) rows += localSize(*block);
  view.domain_ = view.range_ =
      Teuchos::rcp(new Tpetra::Map<>(matrix->range()->dim(), rows, 0, domains[0]->getComm()));
  return view;
}

TpetraView::Operator TpetraView::matrix() const {
  if (blocks_.empty()) return operatorIn(matrix_.get());
  return Teuchos::rcp(new BlockMatrix(*this, matrix_));
}

TpetraView::Operator TpetraView::preconditioner(const ThyraOp& op) const {
  if (op.is_null() || (blocks_.empty() && !operatorIn(op.get()).is_null()))
    return operatorIn(op.get());
  if (!blocks_.empty()) return Teuchos::rcp(new BlockPreconditioner(*this, op));
  return Teuchos::rcp(new Adapter(*this, op));
}

RCP<TpetraView::Vectors> TpetraView::borrow(const ThyraVectors& x) const {
  if (blocks_.empty()) {
    return Teuchos::rcp_const_cast<Vectors>(
        Thyra::TpetraOperatorVectorExtraction<
            double, Local, Global, Node>::getConstTpetraMultiVector(Teuchos::rcpFromRef(x)));
  }
  auto copy = Teuchos::rcp(new Vectors(range_, x.domain()->dim(), false));
  assignColumns(*thyraOf(copy), x);
  return copy;
}

void TpetraView::giveBack(const RCP<Vectors>& borrowed, ThyraVectors& x) const {
  if (!blocks_.empty()) assignColumns(x, *thyraOf(borrowed));
}

RCP<TpetraView::ThyraVectors> TpetraView::thyraOf(const RCP<Vectors>& x) const {
  if (blocks_.empty()) return Thyra::createMultiVector(x);
  const auto space = Teuchos::rcp_dynamic_cast<const ProductSpace>(matrix_->range());
  Teuchos::Array<RCP<ThyraVectors>> parts;
  std::size_t first = 0;
  for (const MapPointer& block : blocks_) {
    parts.push_back(Thyra::createMultiVector(x->offsetViewNonConst(block, first),
                                             space->getBlock(static_cast<int>(parts.size()))));
    first += localSize(*block);
  }
  return Thyra::defaultProductMultiVector<double>(space, parts());
}

void assignColumns(Thyra::MultiVectorBase<double>& to, const Thyra::MultiVectorBase<double>& from) {
  for (int j = 0; j < from.domain()->dim(); ++j) Thyra::assign(to.col(j).ptr(), *from.col(j));
}

}  // namespace EigBiCG
