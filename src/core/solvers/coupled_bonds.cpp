// Heat-bath updates of the random-cluster model, whose clusters, labelled at random, are a Potts
// field. More open bonds make a bond likelier to open, so the chain is monotone. It stays so if
// nodes favour one and the same label: that is a bond to a "ghost" node, which has that label.
#include <algorithm>
#include <array>
#include <cmath>
#include <optional>

#include "solvers/coupling.h"

namespace mrf2d {
namespace {

// A trial has so many updates of bonds, or else sweeps. More reach slower laws, and refuse later.
constexpr Index trial_updates = 5000000;
constexpr Index least_trial_sweeps = 500;

// The label that nodes may favour over all the others alike, or nothing if they do anything else.
std::optional<int> favoured_label(const Graph& graph) {
  std::optional<int> favoured;
  for (Index node = 0; node < graph.n_nodes(); ++node) {
    const double* own = graph.own(node);
    const double* end = own + graph.n_labels;
    const auto [least, most] = std::minmax_element(own, end);
    if (*least == *most) continue;
    if (std::count(own, end, *least) != graph.n_labels - 1) return std::nullopt;
    if (favoured && *favoured != most - own) return std::nullopt;
    favoured = static_cast<int>(most - own);
  }
  return favoured.value_or(0);
}

class CoupledBonds final : public Coupling {
 public:
  CoupledBonds(const Graph& graph, const int favoured, Runtime& runtime)
      : graph_(graph),
        runtime_(runtime),
        favoured_(favoured),
        ghost_(static_cast<std::int32_t>(graph.n_nodes())),
        open_(graph.n_arcs() + graph.n_nodes()),
        marks_(graph.n_nodes() + 1),
        queues_{std::vector<std::int32_t>(marks_.size()),
                std::vector<std::int32_t>(marks_.size())} {
    for (std::int32_t node = 0; node < ghost_; ++node) {
      for (Index arc = graph.first_arcs[node]; arc < graph.first_arcs[node + 1]; ++arc) {
        const Arc& edge = graph.arcs[arc];
        if (edge.to > node) add_bond(node, edge.to, arc, edge.back, graph.factors[arc]);
      }
      const double lead = -graph.own(node)[(favoured + 1) % graph.n_labels];
      if (lead > 0) add_bond(node, ghost_, ghost_slot(node), ghost_slot(node), lead);
    }
  }

  void part() override {
    for (const Bond& bond : bonds_) open_[bond.slot] = open_[bond.back] = upper;
    met_ = false;
  }

  bool sweep(Random random) override {
    bool apart = false;
    for (const Bond& bond : bonds_) {
      const std::uint32_t bits = random.bits();
      std::uint8_t state = bits < bond.if_apart ? both : 0;
      if (bits >= bond.if_apart && bits < bond.if_joined) {
        open_[bond.slot] = open_[bond.back] = 0;
        if (joined(bond, lower)) {
          state = both;
        } else if (!met_ && joined(bond, upper)) {
          state = upper;
          apart = true;
        }
      }
      open_[bond.slot] = open_[bond.back] = state;
    }
    runtime_.spend(5.0 * double(bonds_.size()));
    met_ = !apart;
    return met_;
  }

  Index patience() const override {
    return std::max<Index>(least_trial_sweeps, trial_updates / Index(1 + bonds_.size()));
  }

  void write(Random random, int* labels) override {
    std::vector<bool> done(ghost_);
    std::vector<std::int32_t>& queue = queues_[0];
    for (std::int32_t first = 0; first < ghost_; ++first) {
      if (done[first]) continue;
      done[first] = true;
      queue[0] = first;
      Index size = 1;
      bool haunted = false;
      for (Index next = 0; next < size; ++next) {
        const Index node = queue[next];
        haunted = haunted || open_[ghost_slot(node)] != 0;
        for (Index arc = graph_.first_arcs[node]; arc < graph_.first_arcs[node + 1]; ++arc) {
          const std::int32_t to = graph_.arcs[arc].to;
          if (open_[arc] == 0 || done[to]) continue;
          done[to] = true;
          queue[size++] = to;
        }
      }
      const int label = haunted ? favoured_ : static_cast<int>(random.below(graph_.n_labels));
      for (Index i = 0; i < size; ++i) labels[graph_.pixels[queue[i]]] = label;
    }
  }

 private:
  // The copies in which a bond is open.
  static constexpr std::uint8_t lower = 1;
  static constexpr std::uint8_t upper = 2;
  static constexpr std::uint8_t both = 3;

  struct Bond {
    std::array<std::int32_t, 2> ends;
    std::uint32_t slot;  // in `open_`, from each end
    std::uint32_t back;
    std::uint64_t if_apart;  // random bits below this open it, if no other path joins its ends
    std::uint64_t if_joined;
  };

  Index ghost_slot(const Index node) const { return graph_.n_arcs() + node; }

  void add_bond(const std::int32_t from, const std::int32_t to, const Index slot, const Index back,
                const double strength) {
    if (strength != last_strength_) {
      const double closed = std::exp(-strength);
      last_limits_ = {bits_below((1 - closed) / (1 + unfused((graph_.n_labels - 1) * closed))),
                      bits_below(1 - closed)};
      last_strength_ = strength;
    }
    bonds_.push_back(
        {{from, to}, std::uint32_t(slot), std::uint32_t(back), last_limits_[0], last_limits_[1]});
    runtime_.spend(20);
  }

  // Whether open bonds of one copy join the ends. It searches from both in turn, so the smaller
  // cluster bounds the work. A search that has reached the ghost waits there for the other.
  bool joined(const Bond& bond, const std::uint8_t copy) {
    stamp_ += 2;
    std::array<Index, 2> next{0, 0};
    std::array<Index, 2> size{1, 1};
    for (int side = 0; side < 2; ++side) {
      queues_[side][0] = bond.ends[side];
      marks_[bond.ends[side]] = stamp_ + side;
    }
    const auto finish = [&](const bool answer) {
      runtime_.spend(15.0 * double(next[0] + next[1]));
      return answer;
    };
    const std::uint8_t* open = open_.data();
    std::uint64_t* marks = marks_.data();
    for (unsigned side = 0;; side ^= 1U) {
      const std::uint64_t own = stamp_ + side;
      if (marks[ghost_] == own) continue;
      if (next[side] == size[side]) return finish(false);
      std::int32_t* queue = queues_[side].data();
      const Index node = queue[next[side]++];
      if ((open[ghost_slot(node)] & copy) != 0) {
        if (marks[ghost_] == (own ^ 1U)) return finish(true);
        marks[ghost_] = own;
      }
      // Whether a bond is open cannot be foreseen, so this loop has no branch on it.
      bool meets = false;
      Index end = size[side];
      for (Index arc = graph_.first_arcs[node], last = graph_.first_arcs[node + 1]; arc < last;
           ++arc) {
        const std::int32_t to = graph_.arcs[arc].to;
        const std::uint64_t mark = marks[to];
        const auto passes = std::uint64_t((open[arc] & copy) != 0);
        const std::uint64_t is_new = passes & std::uint64_t(mark < stamp_);
        meets |= (passes & std::uint64_t(mark == (own ^ 1U))) != 0;
        marks[to] = mark + ((own - mark) & (0 - is_new));
        queue[end] = to;
        end += Index(is_new);
      }
      size[side] = end;
      if (meets) return finish(true);
    }
  }

  const Graph& graph_;
  Runtime& runtime_;
  int favoured_;
  std::int32_t ghost_;
  std::vector<Bond> bonds_;
  std::vector<std::uint8_t> open_;    // by arc, then by node for the bonds to the ghost
  std::vector<std::uint64_t> marks_;  // by node: the stamp of the last search there, plus its side
  std::array<std::vector<std::int32_t>, 2> queues_;
  std::uint64_t stamp_ = 0;
  bool met_ = false;
  double last_strength_ = 0;
  std::array<std::uint64_t, 2> last_limits_{};
};

}  // namespace

std::unique_ptr<Coupling> couple_bonds(const Graph& graph, Runtime& runtime) {
  const std::optional<int> favoured = favoured_label(graph);
  return favoured ? std::make_unique<CoupledBonds>(graph, *favoured, runtime) : nullptr;
}

}  // namespace mrf2d
