// The mode of a Potts field with four neighbours, by Debian's libmaxflow-dev. For modes.R.
#define R_NO_REMAP
#include <Rinternals.h>
#include <maxflow.h>

#include <algorithm>
#include <vector>

using Graph = maxflow::Graph<double, double, double>;

// Offers `label` to all pixels, and returns how many take it. The sink's side moves.
static int expand(Graph& graph, const int rows, const int n, const double* alpha,
                  const double strength, const int label, int* labels) {
  graph.reset();
  graph.add_node(n);
  std::vector<double> gains(n);
  const auto tie = [&](const int i, const int j) {
    const bool i_has = labels[i] == label;
    const bool j_has = labels[j] == label;
    if (i_has || j_has) {
      if (i_has != j_has) gains[i_has ? j : i] += strength;
      return;
    }
    const double cost = labels[i] == labels[j] ? strength : strength / 2;
    gains[i] += strength - cost;
    gains[j] += strength - cost;
    graph.add_edge(i, j, cost, cost);
  };
  for (int column = 0; column < n; column += rows) {
    for (int i = column; i < column + rows; ++i) {
      if (i + 1 < column + rows) tie(i, i + 1);
      if (i + rows < n) tie(i, i + rows);
      const double gain = gains[i] + alpha[i + long{n} * label] - alpha[i + long{n} * labels[i]];
      graph.add_tweights(i, gain < 0 ? -gain : 0, gain > 0 ? gain : 0);
    }
  }
  graph.maxflow();
  int moved = 0;
  for (int i = 0; i < n; ++i) {
    if (labels[i] == label || graph.what_segment(i) == Graph::SOURCE) continue;
    labels[i] = label;
    ++moved;
  }
  return moved;
}

// `sides` holds the rows, columns and labels. `labels` starts as zeros.
static void find_mode(const int* sides, const double* alpha, const double strength, int* labels) {
  const int n = sides[0] * sides[1];
  const int n_labels = sides[2];
  Graph graph(n, 2 * n);
  if (n_labels == 2) {
    expand(graph, sides[0], n, alpha, strength, 1, labels);
    return;
  }
  for (int k = 1; k < n_labels; ++k) {
    for (int i = 0; i < n; ++i) {
      if (alpha[i + long{n} * k] > alpha[i + long{n} * labels[i]]) labels[i] = k;
    }
  }
  for (int turn = 0, settled = 0; settled < n_labels; ++turn) {
    const int moved = expand(graph, sides[0], n, alpha, strength, turn % n_labels, labels);
    settled = moved > 0 ? 1 : settled + 1;
  }
}

extern "C" SEXP peer_mode(SEXP alpha, SEXP strength) {
  const int* sides = INTEGER(Rf_getAttrib(alpha, R_DimSymbol));
  SEXP labels = Rf_allocMatrix(INTSXP, sides[0], sides[1]);
  std::fill_n(INTEGER(labels), Rf_xlength(labels), 0);
  find_mode(sides, REAL(alpha), REAL(strength)[0], INTEGER(labels));
  return labels;
}
