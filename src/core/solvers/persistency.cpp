#include "solvers/persistency.h"

#include <algorithm>
#include <cmath>
#include <optional>

#include "kernels/simd.h"

namespace mrf2d {
namespace {

// Of the open sites. Sweeps end when one settles fewer: a lower share leaves less to cut.
constexpr double least_settled = 0.02;
// Sites that are swept to an end together. More repeat fewer sweeps, and miss the cache.
constexpr Index window = 16384;

using Planes = LargeVector<std::int16_t>;

// For each link, the potential of an equal pair less that of an unequal one, if that is all.
std::optional<std::vector<double>> link_strengths(const Field& field, const Energy& energy) {
  std::vector<double> strengths;
  for (const Link& link : field.lattice.links()) {
    const double equal = energy.pair(0, 0, link.position);
    const double unequal = energy.pair(0, 1, link.position);
    for (int a = 0; a < field.n_labels; ++a) {
      for (int b = 0; b < field.n_labels; ++b) {
        if (energy.pair(a, b, link.position) != (a == b ? equal : unequal)) return std::nullopt;
      }
    }
    strengths.push_back(equal - unequal);
  }
  return strengths;
}

// Rounds towards 0, and takes NaN for the least.
void to_integers(const double* values, const double* origins, const double unit, const Index length,
                 std::int16_t* out) {
  constexpr double least = -2.0 * SettleJob::most_reach;
  MRF2D_VECTOR_LOOP
  for (Index i = 0; i < length; ++i) {
    const double value = (values[i] - origins[i]) * unit;
    out[i] = static_cast<std::int16_t>(value > least ? value : least);
  }
}

// The planes of a SettleJob: those of the labels, and then those of the links.
Planes integer_terms(const Field& field, const Energy& energy, const std::vector<double>& strengths,
                     const Index stride, Runtime& runtime) {
  const Lattice& lattice = field.lattice;
  const auto n_links = Index(strengths.size());
  double reach = 1e-290;
  for (Index l = 0; l < n_links; ++l) {
    reach += unfused(2 * std::abs(strengths[l]) * energy.heaviest(lattice.links()[l].position));
  }
  const double unit = SettleJob::most_reach / reach;
  Planes planes((field.n_labels + n_links) * stride);
  const Pieces pieces(lattice.n_pixels(), double(field.n_labels + n_links));
  runtime.for_pieces(pieces, [&](const Index begin, const Index end) {
    Energy::Run terms{};
    Energy::Run most{};
    const Energy::Run zeros{};
    for_short_runs(lattice, begin, end, [&](const Index pixel, const Index site, const Index length) {
      std::int16_t* out = &planes[site];
      energy.best_own(pixel, length, most, terms);
      for (int k = 0; k < field.n_labels; ++k, out += stride) {
        energy.own_run(pixel, length, k, terms);
        to_integers(terms.data(), most.data(), unit, length, out);
      }
      for (Index l = 0; l < n_links; ++l, out += stride) {
        energy.weight_run(pixel, length, lattice.links()[l].position, strengths[l], terms);
        to_integers(terms.data(), zeros.data(), unit, length, out);
      }
    });
  });
  return planes;
}

void sweep_while_useful(const SettleJob& job, const Index begin, const Index end, Runtime& runtime) {
  for (Index open = end - begin, before = 2 * open;
       double(open) < (1 - least_settled) * double(before);) {
    before = std::exchange(open, kernels().settle_sites(job, begin, end));
    runtime.spend(0.1 * double(end - begin) * job.n_labels * job.n_neighbours);
  }
}

}  // namespace

LargeVector<Site> settle_sure_sites(Field& field, const Energy& energy, Runtime& runtime) {
  const Lattice& lattice = field.lattice;
  const Index stride = lattice.n_sites() + SettleJob::group;
  Planes states(stride, field.outside);
  Index n_open = 0;
  lattice.for_pixels(0, lattice.n_pixels(), [&](Index, const Index site) {
    states[site] = field.is_free(site) ? SettleJob::open : std::int16_t{field.labels[site]};
  });

  const auto strengths = field.n_labels > 1 ? link_strengths(field, energy) : std::nullopt;
  if (strengths && !lattice.periodic() && lattice.n_neighbours() < SettleJob::most_reach / 2) {
    const Planes planes = integer_terms(field, energy, *strengths, stride, runtime);
    // Each term of a difference is rounded by less than 1.
    const auto slack = static_cast<std::int16_t>(lattice.n_neighbours() + 3);
    const SettleJob job{states.data(),  planes.data(),          planes.data() + field.n_labels * stride,
                        stride,         lattice.offsets().data(), lattice.n_neighbours(),
                        field.n_labels, slack};
    // A window's last sites wait for their neighbours in the next, so they are swept again there.
    const Index overlap = std::min(4 * lattice.first_site(), window);
    for (Index begin = lattice.first_site(); begin < lattice.end_site(); begin += window) {
      sweep_while_useful(job, std::max(begin - overlap, lattice.first_site()),
                         std::min(begin + window, lattice.end_site()), runtime);
    }
  }

  LargeVector<Site> open(std::count(states.begin(), states.end(), SettleJob::open) + 1);
  lattice.for_pixels(0, lattice.n_pixels(), [&](Index, const Index site) {
    const int is_open = int(states[site] == SettleJob::open);
    field.labels[site] = static_cast<Label>(states[site] + is_open * (field.labels[site] + 1));
    open[n_open] = Site(site);
    n_open += is_open;
  });
  open.pop_back();
  return open;
}

}  // namespace mrf2d
