// What every sampler offers to a Chain.
#ifndef MRF2D_CORE_SAMPLER_H
#define MRF2D_CORE_SAMPLER_H

#include <atomic>
#include <memory>
#include <string>
#include <vector>

#include "model/conditional.h"

namespace mrf2d {

// Pairs of equal labels on each link. A sweep sees each pair twice: after each of its sites' turns.
struct EqualPairs {
  std::vector<std::atomic<Index>> counts;
  int n_sweeps = 0;
  bool is_paused = false;
};

class Sampler {
 public:
  virtual ~Sampler() = default;

  // Takes up a new law, which outlives the calls to cycle() that follow.
  virtual void set_law(const Conditional& law) = 0;

  // Updates every free site once.
  virtual void cycle(Random& random) = 0;

  // A sampler with its own copy of the labels takes them from the field, and hands them back.
  virtual void take_labels() {}
  virtual void return_labels() {}

  // Asks for later cycles to add to `tally`, which only block sweeps do. Not for periodic edges.
  virtual void keep_tally(EqualPairs* /*tally*/) {}
};

// A row of the table in table.cpp.
struct SamplerKind {
  const char* name = nullptr;  // as users give it
  std::unique_ptr<Sampler> (*make)(Field& field, Runtime& runtime) = nullptr;
  bool (*serves)(const Conditional& law) = nullptr;  // null if it serves any
  const char* refusal = "";                          // what users are told if it does not
};

const std::vector<SamplerKind>& sampler_kinds();

// The number of a row. Those that other code asks for have a name here.
enum class Method { gibbs, blocks, cluster, fastest };

inline const SamplerKind& kind_of(const Method method) {
  return sampler_kinds()[static_cast<std::size_t>(method)];
}

// `name` is in the table.
Method method_named(const std::string& name);

}  // namespace mrf2d

#endif
