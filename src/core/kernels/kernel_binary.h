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

// The vectors of sites that go through each pass together. Short passes keep the processor full.
struct Batch {
  static constexpr Index most = 64;

  Bytes entries[most];
  // For each vector that has ties: its number, and a bit for each lane.
  std::array<Index, most> tied_vectors;
  std::array<std::uint64_t, most> tied_lanes;
};

MRF2D_INLINE void settle_ties(const BinaryJob& job, const Index first, const Index n_tied,
                              Batch& batch) {
  const BlockSites sites = job.sites;
  const std::uint32_t* chances = job.chances;
  // A vector with further ties waits for the next round, since an inner loop would be mispredicted.
  for (Index n = n_tied, left = 0; n > 0; n = std::exchange(left, 0)) {
    for (Index t = 0; t < n; ++t) {
      const Index v = batch.tied_vectors[t];
      const std::uint64_t lanes = batch.tied_lanes[t];
      const int lane = __builtin_ctzll(lanes);
      const Index site = first + v * potts_stride + lane;
      const std::uint32_t rest = chances[batch.entries[v][lane]] & 0xffffffU;
      sites.labels[site] ^= Label(stream_seed(sites.seed, site) >> 40U < rest);
      batch.tied_vectors[left] = v;
      batch.tied_lanes[left] = lanes & (lanes - 1);
      left += Index((lanes & (lanes - 1)) != 0);
    }
  }
}

// N parts to the table, and D neighbours; 0 means any number.
template <int N, int D>
MRF2D_TARGET void update_binary_sites(const BinaryJob& job) {
  constexpr int room = D == 0 ? BinaryJob::most_neighbours : D;
  const BlockSites sites = job.sites;  // local copies, which stores to the labels cannot touch
  const int n_neighbours = D == 0 ? sites.n_neighbours : D;
  std::array<Index, room> offsets{};
  std::copy_n(sites.offsets, n_neighbours, offsets.begin());
  ByteTable codes[room];
#pragma GCC unroll 6
  for (Index d = 0; d < n_neighbours; ++d) codes[d].fill(job.codes + d * table_size);
  LongTable<N> chances;
  chances.fill(job.leading_bytes, job.n_entries);
  const Bytes last = Bytes{} + std::uint8_t(job.n_entries - 1);
  const Bytes flipping = Bytes{} + std::uint8_t(job.flips);
  const Seeds seeds(sites.seed);
  Batch batch;  // NOLINT(*-member-init): each pass writes what the next reads

  for (int lane = 0; lane < n_lanes; lane += width) {
    Streams streams = seeds.streams_from(lane);
    for (Index first = lane * potts_stride / n_lanes; first < sites.length;
         first += Batch::most * potts_stride) {
      const Index size = std::min(Batch::most, (sites.length - first - 1) / potts_stride + 1);
      for (Index v = 0; v < size; ++v) {
        const Label* at = sites.labels + first + v * potts_stride;
        Bytes index{};
#pragma GCC unroll 6
        for (int d = 0; d < n_neighbours; ++d) {
          index += codes[d].look_up(load<Bytes>(at + offsets[d]), 2);
        }
        batch.entries[v] = (load<Bytes>(at) & flipping) == 0 ? index : last - index;
      }
      Index n_tied = 0;
      for (Index v = 0; v < size; ++v) {
        const Index site = first + v * potts_stride;
        const Bytes old = load<Bytes>(sites.labels + site);
        Bytes kept = old & 2U;
        Bytes from = old & (flipping | 2U);
        if (sites.frozen != nullptr) {
          kept |= load<Bytes>(sites.frozen + site);
          from = kept == 0 ? from : old;
        }
        // A site that is kept can neither hit nor tie.
        const Bytes chance = kept == 0 ? chances.look_up(batch.entries[v]) : Bytes{};
        const Bytes random = Bytes(streams.bits()) | kept;
        store(sites.labels + site, random < chance ? from ^ 1U : from);
        const std::uint64_t ties = equal_lanes(random, chance);
        batch.tied_vectors[n_tied] = v;
        batch.tied_lanes[n_tied] = ties;
        n_tied += Index(ties != 0);
      }
      settle_ties(job, first, n_tied, batch);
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
