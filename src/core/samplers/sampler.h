// What every sampler offers to a Chain.
#ifndef MRF2D_CORE_SAMPLER_H
#define MRF2D_CORE_SAMPLER_H

#include <memory>

#include "model/conditional.h"

namespace mrf2d {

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
};

std::unique_ptr<Sampler> make_gibbs_sampler(Field& field, Runtime& runtime);
// `eager` lets strongly tied binary fields flip more often than Gibbs would, which mixes sooner.
std::unique_ptr<Sampler> make_block_sampler(Field& field, bool eager, Runtime& runtime);
std::unique_ptr<Sampler> make_cluster_sampler(Field& field, Runtime& runtime);

}  // namespace mrf2d

#endif
