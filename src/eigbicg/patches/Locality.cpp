#include "eigbicg/patches/Locality.hpp"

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

}  // namespace

template <class S>
Stages::Renumbering Locality<S>::renumbering(const HostMatrix<S>& matrix,
                                             const std::vector<const Stages::Plan<S>*>& plans) {
  if (matrix.rows() < cachedRows) return Stages::Renumbering();
  const int size = unknownsPerNode(matrix, Ranks());
  std::vector<int> nodes(matrix.rows() / size);
  std::iota(nodes.begin(), nodes.end(), 0);
  const double before = fetchesIn(nodes, matrix, size);
  if (before < leastGain * bandedFetches) return Stages::Renumbering();

  std::vector<Stages::SourcePointer<S>> swept;
  std::vector<Graph> graphs;
  for (const Stages::Plan<S>* plan : plans) {
    for (const Stages::Stage<S>& stage : plan->stages()) {
      if (!stage.matrix || stage.matrix->outputRows() != matrix.rows()) continue;
      // A solver that is called as it is knows only the caller's order.
      if (stage.shortcut) return Stages::Renumbering();
      const Stages::SourcePointer<S>& source = stage.matrix->source;
      if (!stage.sweeps() || std::count(swept.begin(), swept.end(), source) > 0) continue;
      swept.push_back(source);
      for (Graph& graph :
           source->held ? earlierNodes(*source->held, size) : earlierNodes(source->read({}), size))
        graphs.push_back(std::move(graph));
    }
  }
  // The layers are thinnest if they start from an end of the mesh.
  nodes = respecting(graphs, inLayers(matrix, size, inLayers(matrix, size, 0).back()));
  if (leastGain * fetchesIn(nodes, matrix, size) > before) return Stages::Renumbering();

  std::vector<int> rows(matrix.rows());
  for (int place = 0; place < matrix.rows(); ++place)
    rows[place] = nodes[place / size] * size + place % size;
  return Stages::Renumbering(std::move(rows));
}

EIGBICG_INSTANTIATE(Locality)

}  // namespace EigBiCG::Patches
