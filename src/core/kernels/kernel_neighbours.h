// The block sampler's kernel for many labels that attract, on float lanes. Part of kernels.h.
//
// Every label starts with a weight of 1, and each neighbour in turn multiplies that of its own.
// A draw falls either among those first weights, or in what one of the neighbours has added.

// D neighbours; 0 means any number.
template <int D>
MRF2D_TARGET void update_neighbour_lanes(const NeighbourJob job, const int lane, Streams streams) {
  constexpr int room = D == 0 ? NeighbourJob::most_neighbours : D;
  const BlockSites& sites = job.sites;
  const int n_neighbours = D == 0 ? sites.n_neighbours : D;
  std::array<Index, room> offsets{};  // local copies, which stores to the labels cannot touch
  std::copy_n(sites.offsets, n_neighbours, offsets.begin());
  Floats gains[room];
  for (int d = 0; d < n_neighbours; ++d) gains[d] = Floats{} + (job.factors[d / 2] - 1);

  for (Index site = lane; site < sites.length; site += n_lanes) {
    const Label* at = sites.labels + site;
    Ints labels[room];
    Floats added[room];
    Floats starts[room];
    Floats total = Floats{} + float(sites.n_labels);
#pragma GCC unroll 6
    for (int d = 0; d < n_neighbours; ++d) {
      labels[d] = widen(at + offsets[d]);
      Floats so_far = Floats{} + 1;
#pragma GCC unroll 5
      for (int e = 0; e < d; ++e) so_far += Floats(Ints(added[e]) & (labels[e] == labels[d]));
      added[d] = Floats(Ints(so_far * gains[d]) & (labels[d] != sites.n_labels));
      starts[d] = total;
      total += added[d];
    }

    // The target is above 0 and at most the total, so a share of 0 is never drawn.
    const Floats target = streams.uniform() * total;
    const Floats among_first = target < float(sites.n_labels) ? target : Floats{};
    Ints drawn = __builtin_convertvector(among_first, Ints);
#pragma GCC unroll 6
    for (int d = 0; d < n_neighbours; ++d) drawn = target > starts[d] ? labels[d] : drawn;
    assign(sites, site, widen(at), drawn);
  }
}

MRF2D_TARGET inline void update_by_neighbours(const NeighbourJob& job) {
  auto update = update_neighbour_lanes<0>;
  if (job.sites.n_neighbours == 4) update = update_neighbour_lanes<4>;
  if (job.sites.n_neighbours == 6) update = update_neighbour_lanes<6>;
  const Seeds seeds(job.sites.seed);
  for (int lane = 0; lane < n_lanes; lane += width) update(job, lane, seeds.streams_from(lane));
}
