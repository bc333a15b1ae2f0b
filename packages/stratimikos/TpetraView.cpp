#include "eigbicg/stratimikos/TpetraView.hpp"

#include <Thyra_BlockedLinearOpBase.hpp>
#include <Thyra_DefaultProductMultiVector.hpp>
#include <Thyra_DefaultProductVectorSpace.hpp>
#include <Thyra_ScaledAdjointLinearOpBase.hpp>
#include <Thyra_TpetraLinearOp.hpp>
#include <Thyra_TpetraThyraWrappers.hpp>
#include <Thyra_VectorStdOps.hpp>
#include <Thyra_ZeroLinearOpBase.hpp>

#include "eigbicg/stages/JoinedBlocks.hpp"
#include "eigbicg/tpetra/Reading.hpp"

namespace EigBiCG {
namespace {

using Teuchos::RCP;
using Local = Tpetra::Map<>::local_ordinal_type;
using Global = Tpetra::Map<>::global_ordinal_type;
using Node = Tpetra::Map<>::node_type;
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

/// Null for a block of zeros.
Stages::ScaledBlock<double> entriesOf(const TpetraView::ThyraOp& block,
                                      CrsSources<Tpetra::CrsMatrix<double>>& sources) {
  if (block.is_null() || dynamic_cast<const Thyra::ZeroLinearOpBase<double>*>(block.get()))
    return {};
  double factor = 1;
  Thyra::EOpTransp mode = Thyra::NOTRANS;
  const Thyra::LinearOpBase<double>* plain = nullptr;
  Thyra::unwrap(*block, &factor, &mode, &plain);
  const auto crs = Teuchos::rcp_dynamic_cast<const Tpetra::CrsMatrix<double>>(operatorIn(plain));
  if (mode != Thyra::NOTRANS || crs.is_null() || !crs->isFillComplete() ||
      !crs->getCrsGraph()->getExporter().is_null())
    throw Unreadable("one of its blocks is no multiple of a CrsMatrix with the rows of its range");
  return {sources.of(crs), factor};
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
  void apply(const Vectors& x, Vectors& y, Teuchos::ETransp mode, double alpha,
             double beta) const override {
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
    CrsSources<Tpetra::CrsMatrix<double>> sources;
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
