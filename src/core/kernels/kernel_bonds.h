// The cluster sampler's kernel, on byte lanes. Part of kernels.h.

MRF2D_TARGET inline void draw_bonds(const BondJob& shared_job) {
  const BondJob job = shared_job;  // a local copy, which stores to the words cannot touch
  const Seeds seeds(job.seed);
  std::fill_n(job.drawn, job.n_words, BondWord{});
  for (int lane = 0; lane < n_lanes; lane += width) {
    Streams streams = seeds.streams_from(lane);
    const Index first = lane * word_sites / n_lanes;
    for (Index word = 0; word < job.n_words; ++word) {
      const Label* at = job.labels + word * word_sites + first;
      const Bytes labels = load<Bytes>(at);
      const std::uint64_t equal = equal_lanes(labels, load<Bytes>(at - job.offset)) &
                                  ~equal_lanes(labels, Bytes{} + job.outside);
      const Bytes bar = load<Bytes>(job.bars + word * job.bar_step + first);
      const auto random = Bytes(streams.bits());
      job.drawn[word].made |= (equal & ~equal_lanes(random > bar ? random : bar, bar)) << first;
      job.drawn[word].tied |= (equal & equal_lanes(random, bar)) << first;
    }
  }
}
