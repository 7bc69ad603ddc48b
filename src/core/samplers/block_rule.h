// The ways in which the block sampler can update sites. Each suits some laws, and holds the tables
// that its kernel reads. All draw from the law that `Conditional` gives.
#ifndef MRF2D_CORE_BLOCK_RULE_H
#define MRF2D_CORE_BLOCK_RULE_H

#include <memory>
#include <optional>
#include <vector>

#include "kernels/simd.h"
#include "model/conditional.h"
#include "samplers/planes.h"

namespace mrf2d {

struct BlockLaw {
  // Within this spread, a weight that underflows a float has a probability below 2^-32.
  bool fits_floats() const { return law.spread() <= 64; }

  const Conditional& law;
  std::optional<std::vector<double>> strengths;  // from potts_strengths()
  bool eager = false;                            // two labels may flip eagerly: see simd.h
  const Planes& planes;
  Runtime& runtime;
};

class BlockRule {
 public:
  virtual ~BlockRule() = default;

  // Makes ready for a law, or returns false if this rule does not suit it.
  virtual bool take(const BlockLaw& wanted) = 0;

  // Rough nanoseconds for one site.
  virtual double cost(const Conditional& law) const = 0;

  // `slot` is that of the first site.
  virtual void update(const BlockSites& sites, Index slot) const = 0;
};

std::unique_ptr<BlockRule> make_binary_rule();
std::unique_ptr<BlockRule> make_neighbour_rule();
std::unique_ptr<BlockRule> make_potts_rule();
std::unique_ptr<BlockRule> make_product_rule();
std::unique_ptr<BlockRule> make_log_rule();
std::unique_ptr<BlockRule> make_single_rule();

}  // namespace mrf2d

#endif
