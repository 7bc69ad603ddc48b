// The block sampler's kernel for two labels, on byte lanes. Part of kernels.h.
//
// One random byte, against the leading byte of a chance, settles 255 draws in 256. A tie counts as
// a miss at first, and is settled later by the other 24 bits.

// A table of up to 16 N bytes.
template <int N>
class LongTable {  // NOLINT(*-member-init): fill() comes before any use
 public:
  MRF2D_INLINE void fill(const std::uint8_t* entries, const int n_entries) {
    entries_ = entries;
    highest_ = n_entries - 1;
    using Part = std::uint8_t __attribute__((vector_size(table_size)));
    Part before{};
    for (Index part = 0; part < N && shuffles; ++part) {
      const Part now = load<Part>(entries + part * table_size);
      std::array<std::uint8_t, table_size> change{};
      store(change.data(), now ^ before);
      parts_[part].fill(change.data());
      before = now;
    }
  }

  MRF2D_INLINE Bytes look_up(Bytes at) const {
    Bytes found{};
    if constexpr (shuffles) {
      // Each part holds the change from the one before. A shuffle gives 0 where `at` is negative.
#pragma GCC unroll 8
      for (int part = 0; part < N; ++part, at -= table_size) {
        found ^= parts_[part].look_up(at, highest_);
      }
    } else {
      std::array<std::uint8_t, sizeof(Bytes)> bytes{};
      store(bytes.data(), at);
#pragma GCC unroll 16
      for (std::uint8_t& byte : bytes) byte = entries_[byte];
      found = load<Bytes>(bytes.data());
    }
    return found;
  }

 private:
  static constexpr bool shuffles = N == 1 || sizeof(Bytes) > 16;

  ByteTable parts_[N];
  const std::uint8_t* entries_ = nullptr;
  int highest_ = 0;
};

// `ties` has the tied lanes of each vector from `first_site` on; `vectors` a bit where there are
// any.
inline void settle_ties(const BinaryJob& job, const Index first_site, const std::uint64_t* ties,
                        std::uint64_t vectors) {
  const BlockSites& sites = job.sites;
  for (; vectors != 0; vectors &= vectors - 1) {
    const Index vector = __builtin_ctzll(vectors);
    for (std::uint64_t lanes = ties[vector]; lanes != 0; lanes &= lanes - 1) {
      const Index site = first_site + vector * potts_stride + __builtin_ctzll(lanes);
      Label* at = sites.labels + site;
      int index = 0;
      for (int d = 0; d < sites.n_neighbours; ++d) {
        index += job.codes[d * table_size + at[sites.offsets[d]]];
      }
      index += *at * (job.n_entries - 1 - 2 * index);  // only a flip starts from label 1
      *at ^= Label(stream_seed(sites.seed, site) >> 40U < (job.chances[index] & 0xffffffU));
    }
  }
}

// N parts to the table, and D neighbours; 0 means any number.
template <int N, int D>
MRF2D_TARGET void update_binary_sites(const BinaryJob& job) {
  constexpr int room = D == 0 ? BinaryJob::most_neighbours : D;
  constexpr Index most_ties = 64;
  const BlockSites sites = job.sites;  // local copies, which stores to the labels cannot touch
  const int n_neighbours = D == 0 ? sites.n_neighbours : D;
  std::array<Index, room> offsets{};
  std::copy_n(sites.offsets, n_neighbours, offsets.begin());
  ByteTable codes[room];
  for (Index d = 0; d < n_neighbours; ++d) codes[d].fill(job.codes + d * table_size);
  LongTable<N> chances;
  chances.fill(job.leading_bytes, job.n_entries);
  const Bytes last = Bytes{} + std::uint8_t(job.n_entries - 1);
  const Bytes flipping = Bytes{} + std::uint8_t(job.flips);
  const Seeds seeds(sites.seed);
  std::array<std::uint64_t, most_ties> ties;  // NOLINT(*-member-init): written before it is read

  for (int lane = 0; lane < n_lanes; lane += width) {
    Streams streams = seeds.streams_from(lane);
    for (Index site = lane * potts_stride / n_lanes; site < sites.length;) {
      const Index end = std::min(sites.length, site + most_ties * potts_stride);
      const Index first_site = site;
      std::uint64_t tied_vectors = 0;
      for (unsigned vector = 0; site < end; site += potts_stride, ++vector) {
        Label* at = sites.labels + site;
        Bytes index{};
#pragma GCC unroll 6
        for (int d = 0; d < n_neighbours; ++d) {
          index += codes[d].look_up(load<Bytes>(at + offsets[d]), 2);
        }
        const Bytes old = load<Bytes>(at);
        const Bytes from = old & flipping;
        const Bytes chance = chances.look_up(from == 0 ? index : last - index);
        const auto random = Bytes(streams.bits());
        auto kept = old == 2;
        if (sites.frozen != nullptr) kept |= load<Bytes>(sites.frozen + site) != 0;
        store(at, kept ? old : from ^ (Bytes(random < chance) & 1U));
        ties[vector] = lane_bits(Bytes((random == chance) & ~kept));
        tied_vectors |= std::uint64_t(ties[vector] != 0) << vector;
      }
      settle_ties(job, first_site, ties.data(), tied_vectors);
    }
  }
}

template <int N>
MRF2D_TARGET void update_binary_parts(const BinaryJob& job) {
  if (job.sites.n_neighbours == 4) return update_binary_sites<N, 4>(job);
  if (job.sites.n_neighbours == 6) return update_binary_sites<N, 6>(job);
  update_binary_sites<N, 0>(job);
}

MRF2D_TARGET inline void update_binary(const BinaryJob& job) {
  if (job.n_entries <= table_size) return update_binary_parts<1>(job);
  if (job.n_entries <= 2 * table_size) return update_binary_parts<2>(job);
  if (job.n_entries <= 4 * table_size) return update_binary_parts<4>(job);
  update_binary_parts<8>(job);
}
