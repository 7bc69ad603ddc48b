// Exact draws by coupling from the past (Propp and Wilson 1996). Two copies of a monotone chain
// start from its least and greatest states and share their random numbers. If they have met by
// time 0, a chain that had run for ever would be there too.
#ifndef MRF2D_CORE_COUPLING_H
#define MRF2D_CORE_COUPLING_H

#include <cstdint>
#include <memory>

#include "solvers/graph.h"

namespace mrf2d {

class Coupling {
 public:
  virtual ~Coupling() = default;

  // Puts the copies at the two extremes.
  virtual void part() = 0;

  // Updates both, and says whether they are now equal.
  virtual bool sweep(Random random) = 0;

  // The sweeps after which copies that are still apart are taken to be too slow.
  virtual Index patience() const = 0;

  // Writes the labels of the free pixels, once the copies have met.
  virtual void write(Random random, int* labels) = 0;
};

// Both need Potts edges that attract, and give null for a law that they cannot serve.
std::unique_ptr<Coupling> couple_labels(const Graph& graph, Runtime& runtime);
std::unique_ptr<Coupling> couple_bonds(const Graph& graph, Runtime& runtime);

enum class Coupled { drawn, not_monotone, too_slow };

// Writes the free pixels of `n_draws` columns of labels. The outcome does not depend on the seed.
Coupled draw_from_the_past(const Graph& graph, Index n_draws, std::uint64_t seed, Runtime& runtime,
                           int* labels);

}  // namespace mrf2d

#endif
