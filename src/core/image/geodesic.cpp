#include "image/geodesic.h"

#include <algorithm>
#include <limits>

#include "kernels/simd.h"
#include "runtime/pair.h"

namespace mrf2d {
namespace {

// Whether any of the next eight labels of either is `outside`.
bool has_gap(const Label* first, const Label* second, const Label outside) {
  using Bytes = Label __attribute__((vector_size(8)));
  return std::uint64_t((load<Bytes>(first) == outside) | (load<Bytes>(second) == outside)) != 0;
}

// Calls visit(pixel, site, length, link) on every stretch of a column whose pairs along that link
// lie within the region.
template <class Visit>
void for_pairs(const Field& region, const double cost, Runtime& runtime, Visit visit) {
  const Lattice& lattice = region.lattice;
  const auto n_links = static_cast<Index>(lattice.links().size());
  const Label* labels = region.labels.data();
  const Pieces pieces(lattice.n_pixels(), 1 + cost * double(n_links));
  runtime.for_pieces(pieces, [&](const Index begin, const Index end) {
    lattice.for_runs(begin, end, [&](const Index pixel, const Index site, const Index length) {
      for (Index link = 0; link < n_links; ++link) {
        const Label* first = labels + site;
        const Label* second = first + lattice.links()[link].offset;
        for (Index i = 0, from = 0; from < length; from = ++i) {
          while (i + 8 <= length && !has_gap(first + i, second + i, region.outside)) i += 8;
          while (i < length && first[i] != region.outside && second[i] != region.outside) ++i;
          if (i > from) visit(pixel + from, site + from, i - from, link);
        }
      }
    });
  });
}

void subtract_half_squares(double* sums, const double factor, const double* first,
                           const double* second, const Index length) {
  const auto square = [=](const auto jump) {
    return unfused(0.5 * (factor * jump) * (factor * jump));
  };
  Index i = 0;
  for (; i + 2 <= length; i += 2) {
    store(sums + i, load<Pair>(sums + i) - square(load<Pair>(second + i) - load<Pair>(first + i)));
  }
  if (i < length) sums[i] -= square(second[i] - first[i]);
}

}  // namespace

void edge_weights(const Field& region, const std::vector<const double*>& channels,
                  const double* factors, const double missing, double* out, Runtime& runtime) {
  const Lattice& lattice = region.lattice;
  std::fill_n(out, lattice.n_pixels() * lattice.n_positions(), missing);
  const double cost = 4 + 0.5 * double(channels.size());
  for_pairs(region, cost, runtime, [&](Index pixel, Index site, const Index length, const Index l) {
    const Link& link = lattice.links()[l];
    const Index partner = lattice.pixel_of(site + link.offset);
    double* sums = out + pixel + lattice.n_pixels() * link.position;
    std::fill_n(sums, length, 0);
    for (std::size_t j = 0; j < channels.size(); ++j) {
      subtract_half_squares(sums, factors[j], channels[j] + pixel, channels[j] + partner, length);
    }
    kernels().exponentiate_doubles(sums, length);
  });
}

Geodesic::Geodesic(const Field& region, const double* lengths, Runtime& runtime)
    : lattice_(region.lattice),
      runtime_(runtime),
      steps_(lattice_.n_sites() * lattice_.n_neighbours()),
      buckets_(n_buckets) {
  const Index degree = lattice_.n_neighbours();
  for_pairs(region, 3, runtime, [&](Index pixel, const Index first, Index count, const Index l) {
    const Link& link = lattice_.links()[l];
    for (Index site = first; site < first + count; ++site, ++pixel) {
      const double length = unit * lengths[pixel + lattice_.n_pixels() * link.position];
      const auto step = static_cast<std::uint16_t>(std::clamp(length + 0.5, 1.0, n_buckets - 1.0));
      steps_[site * degree + 2 * l] = step;
      steps_[(site + link.offset) * degree + 2 * l + 1] = step;
    }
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
