#include "solvers/persistency.h"

#include <algorithm>
#include <cmath>

#include "kernels/simd.h"

namespace mrf2d {
namespace {

// Of the open sites. Sweeps end when one settles fewer: a lower share leaves less to cut.
constexpr double least_settled = 0.04;
// Pixels that are swept to an end together. More repeat less at their borders, and miss the cache.
constexpr Index least_window = 32768;
// After a window in which few settled, so many are passed over; fewer miss less, and waste time.
constexpr int skipped_windows = 7;

using Planes = LargeVector<std::int16_t>;

Index count_open(const std::int16_t* states, const Index size) {
  int count = 0;  // a lattice has fewer than 2^31 pixels
#ifdef _OPENMP
#pragma omp simd reduction(+ : count)
#endif
  for (Index i = 0; i < size; ++i) count += int(states[i] == SettleJob::open);
  return count;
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

// Works in whole numbers, on a window of the lattice at a time.
class Elimination {
 public:
  Elimination(const Field& field, const Energy& energy, std::vector<double> strengths,
              Planes& states, Runtime& runtime)
      : field_(field),
        energy_(energy),
        strengths_(std::move(strengths)),
        states_(states),
        runtime_(runtime) {
    double reach = 1e-290;
    for (std::size_t l = 0; l < strengths_.size(); ++l) {
      const double heaviest = energy.heaviest(field.lattice.links()[l].position);
      reach += unfused(2 * std::abs(strengths_[l]) * heaviest);
    }
    unit_ = SettleJob::most_reach / reach;
  }

  void run() {
    const Index n_pixels = field_.lattice.n_pixels();
    // A window's last pixels wait for their neighbours in the next, so they are swept again there.
    const Index overlap = 2 * field_.lattice.first_site();
    const Index window = std::max(least_window, 4 * overlap);
    for (Index begin = 0; begin < n_pixels; begin += window) {
      if (!settle(std::max<Index>(begin - overlap, 0), std::min(begin + window, n_pixels))) {
        begin += skipped_windows * window;
      }
    }
  }

 private:
  // Sweeps the pixels [begin, end) while that pays, and tells whether it did at all.
  bool settle(const Index begin, const Index end) {
    const Lattice& lattice = field_.lattice;
    const Index first = lattice.site_of(begin);
    const Index size = lattice.site_of(end - 1) + 1 - first;
    // Pairs reach back from the window, and a sweep's last group of sites may run past it.
    const Index back = lattice.first_site();
    const Index stride = back + size + SettleJob::group;
    planes_.assign((field_.n_labels + strengths_.size()) * stride, 0);
    fill_planes(first - back, stride, std::max<Index>(begin - back, 0),
                std::min(end + SettleJob::group, lattice.n_pixels()));
    // Each term of a difference is rounded by less than 1.
    const auto slack = static_cast<std::int16_t>(lattice.n_neighbours() + 3);
    const SettleJob job{&states_[first],
                        &planes_[back],
                        planes_.data() + back + field_.n_labels * stride,
                        stride,
                        lattice.offsets().data(),
                        lattice.n_neighbours(),
                        field_.n_labels,
                        slack};
    Index open = count_open(job.states, size);
    const double cost = 0.05 * job.n_labels * job.n_neighbours;
    for (int sweep = 0; open > 0; ++sweep) {
      const Index before = std::exchange(open, 0);
      runtime_.for_stretches(size, cost, [&](const Index from, const Index to) {
        open += kernels().settle_sites(job, from, to);
      });
      if (double(open) > (1 - least_settled) * double(before)) return sweep > 0;
    }
    return true;
  }

  // Those of the labels and then those of the links, for the sites from `origin` on that belong to
  // the pixels [begin, end).
  void fill_planes(const Index origin, const Index stride, const Index begin, const Index end) {
    Energy::Run terms{};
    Energy::Run most{};
    const Energy::Run zeros{};
    for_short_runs(field_.lattice, begin, end, [&](Index pixel, Index site, Index length) {
      const Index skipped = std::max<Index>(origin - site, 0);
      length = std::min(length, origin + stride - site) - skipped;
      if (length <= 0) return;
      pixel += skipped;
      std::int16_t* out = &planes_[site + skipped - origin];
      energy_.best_own(pixel, length, most, terms);
      for (int k = 0; k < field_.n_labels; ++k) {
        energy_.own_run(pixel, length, k, terms);
        to_integers(terms.data(), most.data(), unit_, length, out + k * stride);
      }
      for (Index l = 0; l < Index(strengths_.size()); ++l) {
        energy_.weight_run(pixel, length, field_.lattice.links()[l].position, strengths_[l], terms);
        to_integers(terms.data(), zeros.data(), unit_, length,
                    out + (field_.n_labels + l) * stride);
      }
      runtime_.spend(double(length) * double(field_.n_labels + strengths_.size()));
    });
  }

  const Field& field_;
  const Energy& energy_;
  std::vector<double> strengths_;
  Planes& states_;
  Runtime& runtime_;
  double unit_;
  Planes planes_;
};

}  // namespace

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

LargeVector<Site> settle_sure_sites(Field& field, const Energy& energy, Runtime& runtime) {
  const Lattice& lattice = field.lattice;
  Planes states(field.labels.begin(), field.labels.end());
  static_assert(Field::slack >= SettleJob::group);
  const Label* fixed = field.fixed.empty() ? nullptr : field.fixed.data();
  const Label outside = field.outside;
  lattice.for_runs(0, lattice.n_pixels(), [&](Index, const Index first, const Index length) {
    std::int16_t* state = states.data();
    MRF2D_VECTOR_LOOP
    for (Index site = first; site < first + length; ++site) {
      state[site] = state[site] == outside ? state[site] : SettleJob::open;
    }
    for (Index site = first; fixed != nullptr && site < first + length; ++site) {
      if (fixed[site] != 0) state[site] = field.labels[site];
    }
  });
  const auto strengths = field.n_labels > 1 ? link_strengths(field, energy) : std::nullopt;
  if (strengths && !lattice.periodic() && lattice.n_neighbours() < SettleJob::most_reach / 2) {
    Elimination(field, energy, *strengths, states, runtime).run();
  }
  LargeVector<Site> open(count_open(states.data(), Index(states.size())) + 1);
  Site* next = open.data();
  Label* labels = field.labels.data();
  const std::int16_t* state = states.data();
  const Index end = lattice.end_site();
  for (Index site = lattice.first_site(); site < end; ++site) {
    const int is_open = int(state[site] == SettleJob::open);
    labels[site] = static_cast<Label>(state[site] + is_open * (labels[site] + 1));
    *next = Site(site);
    next += is_open;
  }
  open.pop_back();
  return open;
}

}  // namespace mrf2d
