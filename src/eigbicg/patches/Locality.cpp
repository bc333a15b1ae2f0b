#include "eigbicg/patches/Locality.hpp"

#include <set>

#include "eigbicg/dense/Field.hpp"
#include "eigbicg/patches/Nodes.hpp"
#include "eigbicg/patches/Products.hpp"

namespace EigBiCG::Patches {
namespace {

using Graph = HostMatrix<double>;

/// A core's own cache holds about so many rows of 16 lanes.
constexpr int cachedRows = 1 << 15;
/// While the matrix streams through that cache too, a row stays for the time of so many others.
constexpr int recentRows = 2000;
/// In a banded order a node is fetched about three times: for its own layer and those beside it.
constexpr double bandedFetches = 3;
/// Renumbered copies take longer to make, so the fetches must fall by this factor.
constexpr double leastGain = 1.5;

/// Calls visit(node) for the rank's own nodes that a node's first row reaches, some more than once.
template <class S, class Visit>
void forEachNeighbour(const HostMatrix<S>& matrix, int size, int node, const Visit& visit) {
  for (int k = matrix.starts[node * size]; k < matrix.starts[node * size + 1]; ++k) {
    if (matrix.columns[k] < matrix.rows()) visit(matrix.columns[k] / size);
  }
}

/// How often a product that takes the nodes in this order would fetch each from memory.
template <class S>
double fetchesIn(const std::vector<int>& order, const HostMatrix<S>& matrix, int size) {
  const int recent = recentRows / size;
  std::vector<int> lastUse(order.size(), -recentRows - 1);
  std::size_t fetches = 0;
  int now = 0;
  for (const int node : order) {
    forEachNeighbour(matrix, size, node, [&](int other) {
      fetches += now - std::exchange(lastUse[other], now) > recent ? 1 : 0;
    });
    ++now;
  }
  return static_cast<double>(fetches) / static_cast<double>(order.size());
}

/// Breadth first from a node, and then from the nodes after it that this has not reached.
template <class S>
std::vector<int> inLayers(const HostMatrix<S>& matrix, int size, int start) {
  const int nodes = matrix.rows() / size;
  std::vector<int> order;
  std::vector<bool> seen(nodes);
  const auto reach = [&](int node) {
    if (!seen[node]) seen[node] = true, order.push_back(node);
  };
  for (int next = 0, seed = start; next < nodes; seed = (seed + 1) % nodes) {
    for (reach(seed); next < static_cast<int>(order.size()); ++next)
      forEachNeighbour(matrix, size, order[next], reach);
  }
  return order;
}

/// For each node, the lower ones that a sweep couples it with in either direction.
template <class S>
std::array<Graph, 2> earlierNodes(const HostMatrix<S>& sweep, int size) {
  const int nodes = sweep.rows() / size;
  const auto triangle = [&](bool lower) {
    return summedRows<double>(nodes, nodes, 0, [&](int node, auto add) {
      for (int k = sweep.starts[node * size]; k < sweep.starts[(node + 1) * size]; ++k) {
        const int other = sweep.columns[k] / size;
        if (lower ? other < node : other > node && other < nodes) add(other, 1);
      }
    });
  };
  return {triangle(true), triangle(false).adjoint()};
}

/// As near to an order as the graphs allow, whose rows list the nodes that must come earlier.
std::vector<int> respecting(const std::vector<Graph>& graphs, const std::vector<int>& wanted) {
  enum State : char { untouched, waiting, placed };
  std::vector<State> states(wanted.size(), untouched);
  std::vector<int> order;
  for (std::vector<int> stack(wanted.rbegin(), wanted.rend()); !stack.empty();) {
    const int node = stack.back();
    if (states[node] != untouched) {
      if (std::exchange(states[node], placed) == waiting) order.push_back(node);
      stack.pop_back();
      continue;
    }
    states[node] = waiting;
    for (const Graph& graph : graphs) {
      for (int k = graph.starts[node]; k < graph.starts[node + 1]; ++k) {
        if (states[graph.columns[k]] == untouched) stack.push_back(graph.columns[k]);
      }
    }
  }
  return order;
}

/// Calls visit(entries) once for each matrix of so many rows that the plans sweep with. False if
/// they also call a solver as it is, since that knows only the caller's order.
template <class S, class Visit>
bool forEachSweep(const std::vector<const Stages::Plan<S>*>& plans, int rows, const Visit& visit) {
  std::set<const void*> seen;
  bool movable = true;
  const auto inPlan = [&](const auto& plan) {
    for (const auto& stage : plan.stages()) {
      if (!stage.matrix || stage.matrix->outputRows() != rows) continue;
      movable = movable && !stage.shortcut;
      const auto& source = *stage.matrix->source;
      if (!movable || !stage.sweeps() || !seen.insert(&source).second) continue;
      source.held ? visit(*source.held) : visit(source.read({}));
    }
  };
  for (const Stages::Plan<S>* plan : plans) plan->forEachPlan(inPlan);
  return movable;
}

/// Whether in these places all rows that a sweep couples keep their order.
template <class S>
bool keepsSweeps(const std::vector<int>& places, const std::vector<const Stages::Plan<S>*>& plans) {
  const auto rows = static_cast<int>(places.size());
  bool kept = true;
  const auto check = [&](const auto& sweep) {
    for (int row = 0; row < rows; ++row) {
      for (int k = sweep.starts[row]; k < sweep.starts[row + 1]; ++k) {
        const int other = sweep.columns[k];
        if (other < rows && (other < row) != (places[other] < places[row])) kept = false;
      }
    }
  };
  return rows == 0 || (forEachSweep(plans, rows, check) && kept);
}

template <class S>
std::vector<int> localOrder(const HostMatrix<S>& matrix,
                            const std::vector<const Stages::Plan<S>*>& plans) {
  if (matrix.rows() < cachedRows) return {};
  const int size = unknownsPerNode(matrix, Ranks());
  std::vector<int> nodes(matrix.rows() / size);
  std::iota(nodes.begin(), nodes.end(), 0);
  const double before = fetchesIn(nodes, matrix, size);
  if (before < leastGain * bandedFetches) return {};

  std::vector<Graph> graphs;
  const auto addGraphs = [&](const auto& sweep) {
    for (Graph& graph : earlierNodes(sweep, size)) graphs.push_back(std::move(graph));
  };
  if (!forEachSweep(plans, matrix.rows(), addGraphs)) return {};
  // The layers are thinnest if they start from an end of the mesh.
  nodes = respecting(graphs, inLayers(matrix, size, inLayers(matrix, size, 0).back()));
  if (leastGain * fetchesIn(nodes, matrix, size) > before) return {};

  std::vector<int> rows(matrix.rows());
  for (int place = 0; place < matrix.rows(); ++place)
    rows[place] = nodes[place / size] * size + place % size;
  return rows;
}

}  // namespace

template <class S>
auto Locality<S>::renumbering(const HostMatrix<S>& matrix,
                              const std::vector<const Stages::Plan<S>*>& plans,
                              const Pointer& earlier) -> Pointer {
  const std::size_t entries = matrix.values.size();
  if (earlier->entries() == entries && keepsSweeps(earlier->places(), plans)) return earlier;
  return std::make_shared<Stages::Renumbering>(localOrder(matrix, plans), entries);
}

EIGBICG_INSTANTIATE(Locality)

}  // namespace EigBiCG::Patches
