// The block sampler's vector kernel. Part of kernels.h.

constexpr int width = sizeof(Floats) / sizeof(float);

// xoshiro128+ (Blackman and Vigna 2021), a stream per lane. Only its top bits are used.
struct Streams {
  Words a, b, c, d;

  MRF2D_INLINE Words next() {
    const Words result = a + d;
    const Words shifted = b << 9U;
    c ^= a;
    d ^= b;
    b ^= c;
    a ^= d;
    c ^= shifted;
    d = (d << 11U) | (d >> 21U);
    return result;
  }

  // One of 2^24 even steps in (0, 1].
  MRF2D_INLINE Floats uniform() {
    return __builtin_convertvector(Ints(next() >> 8U) + 1, Floats) * 0x1p-24F;
  }
};

// The sites lane, lane + 1, ... of each n_lanes. K labels and D neighbours; 0 means any number.
template <int K, int D>
MRF2D_TARGET void update_lanes(const BlockJob job, const int lane, Streams streams) {
  const int n_labels = K == 0 ? job.n_labels : K;
  const int n_neighbours = D == 0 ? job.n_neighbours : D;
  const Index table = Index{n_labels - 1} * table_size;
  std::array<Index, D + 1> near{};  // local copies, which stores to the labels cannot touch
  std::copy_n(job.offsets, D, near.begin());
  const Index* offsets = D == 0 ? job.offsets : near.data();

  for (Index site = lane; site < job.length; site += n_lanes) {
    Label* at = job.labels + site;
    const float* own = job.own_weights + site * job.own_step;
    Floats weights[K == 0 ? table_size : K];
#pragma GCC unroll 4
    for (int k = 0; k < n_labels; ++k) weights[k] = load<Floats>(own + k * job.own_stride);

#pragma GCC unroll 3
    for (int d = 0; d < n_neighbours; d += 2) {
      const Ints ahead = widen(at + offsets[d]);
      const Ints behind = widen(at + offsets[d + 1]);
#pragma GCC unroll 3
      for (int k = 1; k < n_labels; ++k) {
        const float* odds = job.odds + d * table + Index{k - 1} * table_size;
        weights[k] *= look_up<K>(odds, ahead) * look_up<K>(odds + table, behind);
      }
    }

#pragma GCC unroll 3
    for (int k = 1; k < n_labels; ++k) weights[k] = weights[k - 1] + rounded(weights[k]);
    const Floats target = streams.uniform() * weights[n_labels - 1];
    Ints drawn{};
#pragma GCC unroll 3
    for (int k = 0; k < n_labels - 1; ++k) drawn = weights[k] < target ? drawn + 1 : drawn;

    const Ints old = widen(at);
    drawn = old == n_labels ? old : drawn;
    if (job.frozen != nullptr) drawn = widen(job.frozen + site) != 0 ? old : drawn;
    narrow(at, drawn);
  }
}

template <int K>
MRF2D_TARGET void update_labels(const BlockJob& job) {
  std::array<std::uint32_t, std::size_t{4} * n_lanes> state{};
  std::uint64_t seed = job.seed;
  for (std::size_t i = 0; i < state.size(); i += 2) {
    const std::uint64_t word = split_mix(seed);
    state[i] = static_cast<std::uint32_t>(word);
    state[i + 1] = static_cast<std::uint32_t>(word >> 32U);
  }
  for (int lane = 0; lane < n_lanes; lane += width) {
    const Streams streams{load<Words>(&state[lane]), load<Words>(&state[lane + n_lanes]),
                          load<Words>(&state[lane + 2 * n_lanes]),
                          load<Words>(&state[lane + 3 * n_lanes])};
    if (K != 0 && job.n_neighbours == 4) {
      update_lanes<K, K == 0 ? 0 : 4>(job, lane, streams);
    } else if (K != 0 && job.n_neighbours == 6) {
      update_lanes<K, K == 0 ? 0 : 6>(job, lane, streams);
    } else {
      update_lanes<K, 0>(job, lane, streams);
    }
  }
}

MRF2D_TARGET inline void update_block(const BlockJob& job) {
  if (job.n_labels == 2) return update_labels<2>(job);
  if (job.n_labels == 3) return update_labels<3>(job);
  if (job.n_labels == 4) return update_labels<4>(job);
  update_labels<0>(job);
}
