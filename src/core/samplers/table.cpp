// The table of samplers. Chains and R's `sampler` arguments know only what is listed here.
#include "model/potts.h"
#include "samplers/sampler.h"

namespace mrf2d {

using Maker = std::unique_ptr<Sampler>(Field& field, Runtime& runtime);
Maker make_gibbs_sampler, make_block_sampler, make_cluster_sampler, make_eager_block_sampler;

const std::vector<SamplerKind>& sampler_kinds() {
  // The first rows are in the order of `Method`.
  static const std::vector<SamplerKind> kinds{
      {"gibbs", make_gibbs_sampler},
      {"blocks", make_block_sampler},
      {"cluster", make_cluster_sampler,
       [](const Conditional& law) { return attractions(law).has_value(); },
       "`sampler = \"cluster\"` relabels whole patches of equal pixels, which is valid only if "
       "each slice of `theta` has one potential for equal labels and one, no higher, for unequal "
       "labels: the families \"onepar\" and \"oneeach\" with no positive value, once multiplied by "
       "any `weights`. Use `sampler = \"blocks\"`."},
      {"auto", make_eager_block_sampler},
  };
  return kinds;
}

Method method_named(const std::string& name) {
  std::size_t row = 0;
  while (sampler_kinds().at(row).name != name) ++row;
  return static_cast<Method>(row);
}

}  // namespace mrf2d
