#include "image/geodesic.h"

#include <algorithm>
#include <limits>

#include "runtime/pair.h"

namespace mrf2d {
namespace {

// Calls visit(pixel, site, link) on every pair within the region.
template <class Visit>
void for_pairs(const Field& region, const double cost, Runtime& runtime, Visit visit) {
  const Lattice& lattice = region.lattice;
  const auto n_links = static_cast<int>(lattice.links().size());
  const Label* labels = region.labels.data();
  const Label outside = region.outside;
  runtime.for_pieces(Pieces(lattice.n_pixels(), 1 + cost * n_links), [&](Index begin, Index end) {
    for (int link = 0; link < n_links; ++link) {
      const Index offset = lattice.links()[link].offset;
      lattice.for_pixels(begin, end, [&](const Index pixel, const Index site) {
        if (labels[site] != outside && labels[site + offset] != outside) visit(pixel, site, link);
      });
    }
  });
}

}  // namespace

void squared_jumps(const Field& region, const std::vector<const double*>& channels,
                   const double* factors, const double missing, double* out, Runtime& runtime) {
  const Lattice& lattice = region.lattice;
  std::fill_n(out, lattice.n_pixels() * lattice.n_positions(), missing);
  const double cost = 5.0 + double(channels.size());
  for_pairs(region, cost, runtime, [&](const Index pixel, const Index site, const int l) {
    const Link& link = lattice.links()[l];
    const Index partner = lattice.pixel_of(site + link.offset);
    double sum = 0;
    for (std::size_t j = 0; j < channels.size(); ++j) {
      const double jump = factors[j] * (channels[j][partner] - channels[j][pixel]);
      sum += unfused(jump * jump);
    }
    out[pixel + lattice.n_pixels() * link.position] = sum;
  });
}

Geodesic::Geodesic(const Field& region, const double* lengths, Runtime& runtime)
    : lattice_(region.lattice),
      runtime_(runtime),
      steps_(lattice_.n_sites() * lattice_.n_neighbours()),
      buckets_(n_buckets) {
  const Index degree = lattice_.n_neighbours();
  for_pairs(region, 3, runtime, [&](const Index pixel, const Index site, const Index l) {
    const Link& link = lattice_.links()[l];
    const double length = unit * lengths[pixel + lattice_.n_pixels() * link.position];
    const auto step = static_cast<std::uint16_t>(std::clamp(length + 0.5, 1.0, n_buckets - 1.0));
    steps_[site * degree + 2 * l] = step;
    steps_[(site + link.offset) * degree + 2 * l + 1] = step;
  });
}

// Dijkstra's method. Steps are whole numbers, so a ring of buckets stands in for its heap.
void Geodesic::measure(const int* seeds, const int label, double* out) {
  constexpr std::uint64_t unreached = std::numeric_limits<std::uint64_t>::max();
  distances_.assign(lattice_.n_sites(), unreached);
  Index waiting = 0;
  const auto reach = [&](const Index site, const std::uint64_t distance) {
    distances_[site] = distance;
    buckets_[distance % n_buckets].push_back(static_cast<Site>(site));
    ++waiting;
  };
  lattice_.for_pixels(0, lattice_.n_pixels(), [&](const Index pixel, const Index site) {
    if (seeds[pixel] == label) reach(site, 0);
  });

  const Index degree = lattice_.n_neighbours();
  const Index* offsets = lattice_.offsets().data();
  for (std::uint64_t now = 0; waiting > 0; ++now) {
    std::vector<Site>& bucket = buckets_[now % n_buckets];
    for (const Index site : bucket) {
      if (distances_[site] != now) continue;
      for (Index d = 0; d < degree; ++d) {
        const std::uint16_t step = steps_[site * degree + d];
        const Index other = site + offsets[d];
        if (step > 0 && now + step < distances_[other]) reach(other, now + step);
      }
    }
    waiting -= Index(bucket.size());
    runtime_.spend(1 + 5.0 * double(degree * bucket.size()));
    bucket.clear();
  }
  lattice_.for_pixels(0, lattice_.n_pixels(), [&](const Index pixel, const Index site) {
    const bool reached = distances_[site] != unreached;
    out[pixel] =
        reached ? double(distances_[site]) / unit : std::numeric_limits<double>::infinity();
  });
}

}  // namespace mrf2d
