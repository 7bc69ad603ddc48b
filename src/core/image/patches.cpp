#include "image/patches.h"

#include <algorithm>
#include <cmath>
#include <limits>
#include <map>
#include <utility>

namespace mrf2d {
namespace {

// Calls visit(pixel, site) on every pixel.
template <class Visit>
void for_all(const Lattice& lattice, Runtime& runtime, Visit visit) {
  runtime.for_stretches(lattice.n_pixels(), 10, [&](const Index begin, const Index end) {
    lattice.for_pixels(begin, end, visit);
  });
}

}  // namespace

Patches::Patches(Field& field, Runtime& runtime)
    : field_(field),
      runtime_(runtime),
      parents_(field.lattice.n_sites()),
      sizes_(parents_.size()),
      next_(parents_.size()),
      borders_(field.n_labels) {
  for_all(field.lattice, runtime, [&](Index, const Index site) {
    parents_[site] = next_[site] = Site(site);
    sizes_[site] = 1;
    if (field.labels[site] == field.outside) return;
    for (const Link& link : field.lattice.links()) {
      const Index earlier = site - std::abs(link.offset);
      if (field.labels[earlier] == field.labels[site]) join(Site(earlier), Site(site));
    }
  });
}

Site Patches::root_of(Site site) {
  while (parents_[site] != site) site = parents_[site] = parents_[parents_[site]];
  return site;
}

void Patches::join(Site a, Site b) {
  a = root_of(a);
  b = root_of(b);
  if (a == b) return;
  if (sizes_[a] < sizes_[b]) std::swap(a, b);
  parents_[b] = a;
  sizes_[a] += sizes_[b];
  std::swap(next_[a], next_[b]);
}

void Patches::number(const int missing, int* out) {
  std::vector<int> numbers(parents_.size());
  int count = 0;
  for_all(field_.lattice, runtime_, [&](const Index pixel, const Index site) {
    int& number = numbers[root_of(Site(site))];
    if (number == 0) number = field_.labels[site] == field_.outside ? missing : ++count;
    out[pixel] = number;
  });
}

void Patches::list_members(const Site root) {
  members_.assign(1, root);
  for (Site site = next_[root]; site != root; site = next_[site]) members_.push_back(site);
}

// Gives "outside" if there is none.
Label Patches::best_neighbour(const double* probabilities) {
  const Lattice& lattice = field_.lattice;
  bordering_.clear();
  for (const Site site : members_) {
    for (const Index offset : lattice.offsets()) {
      const Label label = field_.labels[site + offset];
      if (label == field_.labels[site] || label == field_.outside) continue;
      if (borders_[label]++ == 0) bordering_.push_back(label);
    }
  }
  std::sort(bordering_.begin(), bordering_.end());
  Label best = field_.outside;
  std::pair<double, Index> highest{-std::numeric_limits<double>::infinity(), 0};
  for (const Label label : bordering_) {
    std::pair<double, Index> support{0, std::exchange(borders_[label], 0)};
    if (probabilities != nullptr && bordering_.size() > 1) {
      const double* layer = probabilities + label * lattice.n_pixels();
      for (const Site site : members_) {
        support.first += std::log(std::max(1e-300, layer[lattice.pixel_of(site)]));
      }
    }
    if (support > highest) {
      highest = support;
      best = label;
    }
  }
  return best;
}

// A patch joins one that is no smaller, so a pixel is visited at most log2(least) times.
void Patches::sieve(const Index least, const double* probabilities) {
  std::map<Site, std::vector<Site>> waiting;  // roots, by size
  const auto enqueue = [&](const Site root) {
    if (sizes_[root] < least) waiting[sizes_[root]].push_back(root);
  };
  for_all(field_.lattice, runtime_, [&](Index, const Index site) {
    if (parents_[site] == site && field_.labels[site] != field_.outside) enqueue(Site(site));
  });
  const auto is_free = [&](const Site site) { return field_.is_free(site); };
  while (!waiting.empty()) {
    const auto smallest = waiting.extract(waiting.begin());
    for (const Site root : smallest.mapped()) {
      if (parents_[root] != root || sizes_[root] != smallest.key()) continue;  // it has grown
      list_members(root);
      runtime_.spend(50.0 * double(members_.size()));
      const Label label = best_neighbour(probabilities);
      if (label == field_.outside || !std::all_of(members_.begin(), members_.end(), is_free)) {
        continue;
      }
      for (const Site site : members_) {
        field_.labels[site] = label;
        for (const Index offset : field_.lattice.offsets()) {
          if (field_.labels[site + offset] == label) join(Site(site + offset), site);
        }
      }
      enqueue(root_of(root));
    }
  }
}

}  // namespace mrf2d
