// The block sampler's kernel for any potentials, on float lanes. Part of kernels.h.

MRF2D_INLINE Ints flip_eagerly(const Ints old, const Floats zero, const Floats one,
                               const Floats uniform) {
  const Floats bound = (zero < one ? one : zero) + rounded((zero < one ? zero : one) * eager_share);
  return uniform * bound <= (old == 0 ? one : zero) ? 1 - old : old;
}

// The label whose share holds a uniform draw. Spoils the weights.
MRF2D_INLINE Ints pick_label(Floats* weights, const int n_labels, Streams& streams) {
#pragma GCC unroll 3
  for (int k = 1; k < n_labels; ++k) weights[k] = weights[k - 1] + rounded(weights[k]);
  const Floats target = streams.uniform() * weights[n_labels - 1];
  Ints drawn{};
#pragma GCC unroll 3
  for (int k = 0; k < n_labels - 1; ++k) {
    // The widest set adds under a mask in one step; the others would blend, which is slow.
    const Ints below = weights[k] < target;
    drawn = width == n_lanes ? (below ? drawn + 1 : drawn) : drawn - below;
  }
  return drawn;
}

// Stores the labels of those sites that are free.
MRF2D_INLINE void assign(const BlockSites& sites, const Index site, const Ints old, Ints drawn) {
  drawn = old == sites.n_labels ? old : drawn;
  if (sites.frozen != nullptr) drawn = widen(sites.frozen + site) != 0 ? old : drawn;
  narrow(sites.labels + site, drawn);
}

// The sites lane, lane + 1, ... of each n_lanes. K labels and D neighbours; 0 means any number.
template <int K, int D>
MRF2D_TARGET void update_lanes(const BlockJob job, const int lane, Streams streams) {
  const BlockSites& sites = job.sites;
  const int n_labels = K == 0 ? sites.n_labels : K;
  const int n_neighbours = D == 0 ? sites.n_neighbours : D;
  const Index table = Index{n_labels - 1} * table_size;
  std::array<Index, D + 1> near{};  // local copies, which stores to the labels cannot touch
  std::copy_n(sites.offsets, D, near.begin());
  const Index* offsets = D == 0 ? sites.offsets : near.data();

  for (Index site = lane; site < sites.length; site += n_lanes) {
    Label* at = sites.labels + site;
    const float* own = job.own_weights.values + site * job.own_weights.step;
    Floats weights[K == 0 ? table_size : K];
#pragma GCC unroll 4
    for (int k = 0; k < n_labels; ++k) weights[k] = load<Floats>(own + k * job.own_weights.stride);

#pragma GCC unroll 3
    for (int d = 0; d < n_neighbours; d += 2) {
      const Ints ahead = widen(at + offsets[d]);
      const Ints behind = widen(at + offsets[d + 1]);
#pragma GCC unroll 6
      for (int k = 1; k < n_labels; ++k) {
        const float* odds = job.odds + d * table + Index{k - 1} * table_size;
        weights[k] *= look_up<K>(odds, ahead) * look_up<K>(odds + table, behind);
      }
    }

    const Ints old = widen(at);
    assign(sites, site, old,
           K == 2 && job.eager ? flip_eagerly(old, weights[0], weights[1], streams.uniform())
                               : pick_label(weights, n_labels, streams));
  }
}

template <int K>
MRF2D_TARGET void update_labels(const BlockJob& job) {
  constexpr bool is_few = K != 0 && K <= 4;
  const Seeds seeds(job.sites.seed);
  for (int lane = 0; lane < n_lanes; lane += width) {
    const Streams streams = seeds.streams_from(lane);
    if (is_few && job.sites.n_neighbours == 4) {
      update_lanes<K, is_few ? 4 : 0>(job, lane, streams);
    } else if (is_few && job.sites.n_neighbours == 6) {
      update_lanes<K, is_few ? 6 : 0>(job, lane, streams);
    } else {
      update_lanes<K, 0>(job, lane, streams);
    }
  }
}

MRF2D_TARGET inline void update_block(const BlockJob& job) {
  if (job.sites.n_labels == 2) return update_labels<2>(job);
  if (job.sites.n_labels == 3) return update_labels<3>(job);
  if (job.sites.n_labels == 4) return update_labels<4>(job);
  if (job.sites.n_labels == 5) return update_labels<5>(job);
  if (job.sites.n_labels == 6) return update_labels<6>(job);
  if (job.sites.n_labels == 7) return update_labels<7>(job);
  update_labels<0>(job);
}
