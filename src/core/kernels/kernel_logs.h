// The block sampler's kernel that sums log-weights, on float lanes. Part of kernels.h.

MRF2D_TARGET inline void exponentiate(float* logs, const Index length) {
  for (Index i = 0; i < length; i += width) store(logs + i, exp_negative(load<Floats>(logs + i)));
}

// Turns log-weights into weights whose largest is 1.
MRF2D_INLINE void exponentiate_labels(Floats* logs, const int n_labels) {
  if (n_labels == 2) {
    const Floats lead = logs[1] - logs[0];
    const Floats smaller = exp_negative(lead < -lead ? lead : -lead);
    logs[0] = lead > 0 ? smaller : Floats{} + 1;
    logs[1] = lead > 0 ? Floats{} + 1 : smaller;
    return;
  }
  Floats top = logs[0];
#pragma GCC unroll 3
  for (int k = 1; k < n_labels; ++k) top = top > logs[k] ? top : logs[k];
#pragma GCC unroll 4
  for (int k = 0; k < n_labels; ++k) logs[k] = exp_negative(logs[k] - top);
}

// K labels; 0 means any number that has tables, and many_labels any larger one.
constexpr int many_labels = 255;

template <int K>
MRF2D_TARGET void update_log_lanes(const LogJob job, const int lane, Streams streams) {
  const BlockSites& sites = job.sites;
  const int n_labels = K == 0 || K == many_labels ? sites.n_labels : K;
  const Index table = Index{n_labels - 1} * table_size;
  for (Index site = lane; site < sites.length; site += n_lanes) {
    const Label* at = sites.labels + site;
    const float* own = job.own_logs.values + site * job.own_logs.step;
    Floats logs[K == 0 ? table_size : K];
#pragma GCC unroll 4
    for (int k = 0; k < n_labels; ++k) logs[k] = load<Floats>(own + k * job.own_logs.stride);

    for (int d = 0; d < sites.n_neighbours; d += 2) {
      const Ints ahead = widen(at + sites.offsets[d]);
      const Ints behind = widen(at + sites.offsets[d + 1]);
      Floats forward = Floats{} + 1;
      Floats backward = forward;
      if (job.pair_weights != nullptr) {
        const float* weights = job.pair_weights + d / 2 * job.weight_stride + site;
        forward = load<Floats>(weights);
        backward = load<Floats>(weights + sites.offsets[d + 1]);
      }
      if constexpr (K == many_labels) {
        forward *= job.potentials[d / 2];
        backward *= job.potentials[d / 2];
        Ints label{};
        for (int k = 0; k < n_labels; ++k, label += 1) {
          logs[k] +=
              (ahead == label ? forward : Floats{}) + (behind == label ? backward : Floats{});
        }
      } else {
#pragma GCC unroll 3
        for (int k = 1; k < n_labels; ++k) {
          const float* odds = job.potentials + d * table + Index{k - 1} * table_size;
          logs[k] += rounded(forward * look_up<K>(odds, ahead)) +
                     rounded(backward * look_up<K>(odds + table, behind));
        }
      }
    }

    exponentiate_labels(logs, n_labels);
    assign(sites, site, widen(at), pick_label(logs, n_labels, streams));
  }
}

MRF2D_TARGET inline void update_by_logs(const LogJob& job) {
  const int n_labels = job.sites.n_labels;
  auto update = n_labels < table_size ? update_log_lanes<0> : update_log_lanes<many_labels>;
  if (n_labels == 2) update = update_log_lanes<2>;
  if (n_labels == 3) update = update_log_lanes<3>;
  if (n_labels == 4) update = update_log_lanes<4>;
  const Seeds seeds(job.sites.seed);
  for (int lane = 0; lane < n_lanes; lane += width) update(job, lane, seeds.streams_from(lane));
}
