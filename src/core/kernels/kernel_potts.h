// The block sampler's kernel for one Potts strength, on byte lanes. Part of kernels.h.
//
// A label's weight depends only on how many neighbours have it. Weights rounded to 15 bits, and
// 16 random bits, settle nearly every draw. A draw that falls too near a border between labels is
// made again in full precision from the same leading bits, so rounding never changes the law.

// Byte lanes in 16 bits: part 0 holds the low byte of each pair, and part 1 the high one.
MRF2D_INLINE Bytes join_parts(const Shorts low, const Shorts high) {
  return Bytes(UShorts(low) | (UShorts(high) << 8U));
}

__attribute__((noinline)) inline void settle_doubts(const PottsJob& job, const Index first,
                                                    const std::uint8_t* doubtful,
                                                    const std::uint8_t* leading_bytes) {
  constexpr Index size = sizeof(Bytes);
  for (Index word = 0; word < size; word += 8) {
    std::uint64_t any = 0;
    std::memcpy(&any, doubtful + word, sizeof any);
    if (any == 0) continue;
    for (Index i = word; i < word + 8; ++i) {
      if (doubtful[i] != 0)
        job.draw_exactly(first + i, 256U * leading_bytes[i] + leading_bytes[size + i]);
    }
  }
}

// The sites start, start + 1, ... of each potts_stride. K labels and D neighbours; 0 means any.
template <int K, int D>
MRF2D_TARGET void update_potts_lanes(const PottsJob& job, const Index start, Streams streams) {
  const BlockSites sites = job.sites;  // a local copy, which stores to the labels cannot touch
  const int n_labels = K == 0 ? sites.n_labels : K;
  const int n_neighbours = D == 0 ? sites.n_neighbours : D;
  std::array<Index, table_size> offsets{};
  std::copy_n(sites.offsets, n_neighbours, offsets.begin());
  ByteTable tables[2 * (K == 0 ? table_size : K)];
  for (Index t = 0; t < Index{2} * n_labels; ++t) tables[t].fill(job.weight_bytes + t * table_size);
  // Rounding moves a border by up to n_labels / 2, and the target by less than 2.
  const auto margin = static_cast<std::int16_t>(n_labels / 2 + 3);

  for (Index site = start; site < sites.length; site += potts_stride) {
    Label* at = sites.labels + site;
    Bytes neighbours[D == 0 ? table_size : D];
#pragma GCC unroll 4
    for (int d = 0; d < n_neighbours; ++d) neighbours[d] = load<Bytes>(at + offsets[d]);
    Shorts borders[2][K == 0 ? table_size : K];
    Shorts totals[2]{};
#pragma GCC unroll 4
    for (int k = 0; k < n_labels; ++k) {
      Bytes count{};
#pragma GCC unroll 6
      for (int d = 0; d < n_neighbours; ++d) count -= Bytes(neighbours[d] == Label(k));
      const auto low = UShorts(tables[Index{2} * k].look_up(count, n_neighbours));
      const auto high = UShorts(tables[Index{2} * k + 1].look_up(count, n_neighbours));
      borders[0][k] = totals[0] += Shorts((low & 0xffU) | (high << 8U));
      borders[1][k] = totals[1] += Shorts((low >> 8U) | (high & 0xff00U));
    }

    UShorts leading[2];
    Shorts least[2]{};
    Shorts most[2]{};
#pragma GCC unroll 2
    for (int part = 0; part < 2; ++part) {
      leading[part] = UShorts(streams.bits());
      const auto target = Shorts(multiply_high(leading[part], UShorts(totals[part])));
#pragma GCC unroll 3
      for (int k = 0; k < n_labels - 1; ++k) {
        least[part] -= borders[part][k] < target - margin;
        most[part] -= borders[part][k] < target + margin;
      }
    }

    const Bytes old = load<Bytes>(at);
    auto kept = old == Label(n_labels);
    if (sites.frozen != nullptr) kept |= load<Bytes>(sites.frozen + site) != 0;
    const Bytes drawn = join_parts(least[0], least[1]);
    store(at, kept ? old : drawn);
    const Bytes doubts = kept ? Bytes{} : drawn ^ join_parts(most[0], most[1]);
    if (__builtin_expect(long{is_zero(doubts)}, 1) != 0) continue;
    const Bytes notes[]{doubts, join_parts(Shorts(leading[0] >> 8U), Shorts(leading[1] >> 8U)),
                        join_parts(Shorts(leading[0] & 0xffU), Shorts(leading[1]))};
    const auto* bytes = reinterpret_cast<const std::uint8_t*>(notes);
    settle_doubts(job, site, bytes, bytes + sizeof(Bytes));
  }
}

template <int K>
MRF2D_TARGET void update_potts_labels(const PottsJob& job) {
  const Seeds seeds(job.sites.seed);
  for (int lane = 0; lane < n_lanes; lane += width) {
    const Index start = lane * potts_stride / n_lanes;
    if (K != 0 && job.sites.n_neighbours == 4) {
      update_potts_lanes<K, K == 0 ? 0 : 4>(job, start, seeds.streams_from(lane));
    } else {
      update_potts_lanes<K, 0>(job, start, seeds.streams_from(lane));
    }
  }
}

MRF2D_TARGET inline void update_potts(const PottsJob& job) {
  if (job.sites.n_labels == 3) return update_potts_labels<3>(job);
  if (job.sites.n_labels == 4) return update_potts_labels<4>(job);
  update_potts_labels<0>(job);
}
