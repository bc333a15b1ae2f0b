#include "cli/World.hpp"

#include <Teuchos_CommHelpers.hpp>
#include <Teuchos_DefaultComm.hpp>
#include <Teuchos_oblackholestream.hpp>
#include <iostream>

#include "eigbicg/io/distribution/Collective.hpp"

namespace EigBiCG::Cli::World {
namespace {

const Teuchos::Comm<int>& comm() { return *Teuchos::DefaultComm<int>::getComm(); }

double reduce(Teuchos::EReductionType type, double value) {
  double result = 0;
  Teuchos::reduceAll(comm(), type, 1, &value, &result);
  return result;
}

std::ostream& onlyOnRoot(std::ostream& stream) {
  static Teuchos::oblackholestream nowhere;
  return isRoot() ? stream : nowhere;
}

}  // namespace

Partition partition() { return {comm().getRank(), comm().getSize()}; }
std::ostream& out() { return onlyOnRoot(std::cout); }
std::ostream& err() { return onlyOnRoot(std::cerr); }
double largest(double value) { return reduce(Teuchos::REDUCE_MAX, value); }
double sum(double value) { return reduce(Teuchos::REDUCE_SUM, value); }

void takeFromRoot(std::vector<double>& values) {
  Teuchos::broadcast(comm(), 0, static_cast<int>(values.size()), values.data());
}

void agree(const std::function<void()>& work) { EigBiCG::agree(comm(), work); }
void onRoot(const std::function<void()>& work) { EigBiCG::onRoot(comm(), work); }

}  // namespace EigBiCG::Cli::World
