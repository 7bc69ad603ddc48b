#include "samplers/stages.h"

#include <cstring>
#include <numeric>

#include "runtime/pair.h"

namespace mrf2d {
namespace {

using Bytes = std::uint8_t __attribute__((vector_size(16)));

}  // namespace

Stages::Starts Stages::sort(const Field& field, Random& random, Site* order, Runtime& runtime) {
  const Lattice& lattice = field.lattice;
  stages_.resize(field.labels.size());
  groups_.resize(field.labels.size());
  std::uint8_t* stages = stages_.data();
  std::uint8_t* groups = groups_.data();
  runtime.for_stretches(lattice.n_sites(), 0.3, [&](const Index begin, const Index end) {
    for (Index site = begin; site < end; site += 8) {
      const std::uint64_t eight = random.next() & (0x0101010101010101ULL * (count - 1));
      std::memcpy(stages + site, &eight, sizeof eight);
    }
  });
  for (const Ghost& ghost : field.ghosts) stages[ghost.site] = stages[ghost.source];

  const Index first = lattice.first_site();
  const Index length = lattice.end_site() - first;
  runtime.for_stretches(length, 0.5, [&](const Index begin, const Index end) {
    for (Index site = first + begin; site < first + end; site += sizeof(Bytes)) {
      const Bytes own = load<Bytes>(stages + site);
      Bytes group = own + own;
      for (const Index offset : lattice.offsets()) {
        group |= Bytes(load<Bytes>(stages + site + offset) == own) & 1U;
      }
      auto kept = load<Bytes>(&field.labels[site]) == field.outside;
      if (!field.fixed.empty()) kept |= load<Bytes>(&field.fixed[site]) != 0;
      group = kept ? Bytes{} + std::uint8_t{n_groups} : group;
      std::memcpy(groups + site, &group, sizeof group);
    }
  });
  for (const Ghost& ghost : field.ghosts) groups[ghost.site] = n_groups;

  Starts starts{};
  runtime.for_stretches(length, 1, [&](const Index begin, const Index end) {
    for (Index site = first + begin; site < first + end; ++site) ++starts[groups[site] + 1];
  });
  std::partial_sum(starts.begin(), starts.end(), starts.begin());
  Starts next = starts;
  runtime.for_stretches(length, 2, [&](const Index begin, const Index end) {
    for (Index site = first + begin; site < first + end; ++site) {
      if (groups[site] < n_groups) order[next[groups[site]]++] = static_cast<Site>(site);
    }
  });
  return starts;
}

}  // namespace mrf2d
