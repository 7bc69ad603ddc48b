// Dead-end elimination, on lanes of 16-bit integers. Part of kernels.h.

// The new states of the sites from `site` on, whose present ones are `states`.
MRF2D_INLINE Shorts settled_states(const SettleJob& job, const Index site, const Shorts states) {
  // The sum of the weights, or of their sizes, to the neighbours that are in `state`.
  const auto sum_weights = [&](const Shorts state, const bool sizes) MRF2D_TARGET {
    Shorts sum{};
    const std::int16_t* weights = job.weights + site;
    for (int d = 0; d < job.n_neighbours; d += 2, weights += job.stride) {
      const Index offset = job.offsets[d];
      auto ahead = load<Shorts>(weights);
      auto behind = load<Shorts>(weights - offset);
      if (sizes) ahead = ahead < 0 ? -ahead : ahead;
      if (sizes) behind = behind < 0 ? -behind : behind;
      sum += (load<Shorts>(job.states + site + offset) == state ? ahead : Shorts{}) +
             (load<Shorts>(job.states + site - offset) == state ? behind : Shorts{});
    }
    return sum;
  };
  Shorts first = Shorts{} + std::int16_t{-3 * SettleJob::most_reach};
  Shorts second = first;
  Shorts best{};
  Shorts label{};
  for (int k = 0; k < job.n_labels; ++k, label += 1) {
    const Shorts log = load<Shorts>(job.own + k * job.stride + site) + sum_weights(label, false);
    const Shorts lower = log < first ? log : first;
    second = lower > second ? lower : second;
    best = log > first ? label : best;
    first = log > first ? log : first;
  }
  const Shorts reach = sum_weights(Shorts{} + SettleJob::open, true) + job.slack;
  return states == SettleJob::open ? (first - reach > second ? best : states) : states;
}

MRF2D_TARGET inline Index settle_sites(const SettleJob& job, const Index begin, const Index end) {
  constexpr Index lanes = sizeof(Shorts) / 2;
  Shorts count{};
  // Alternate groups, so that none waits for the one before.
  for (Index pass = 0; pass < 2; ++pass) {
    for (Index site = begin + pass * SettleJob::group; site < end; site += 2 * SettleJob::group) {
      Shorts states[SettleJob::group / lanes];
      for (Index i = 0; i < SettleJob::group / lanes; ++i) {
        states[i] = load<Shorts>(job.states + site + i * lanes);
        if (is_zero(Bytes(states[i] == SettleJob::open))) continue;
        states[i] = settled_states(job, site + i * lanes, states[i]);
        count -= states[i] == SettleJob::open;
      }
      std::memcpy(job.states + site, states, sizeof states);
    }
  }
  Index n_open = 0;
  for (Index i = 0; i < lanes; ++i) n_open += count[i];
  return n_open;
}

MRF2D_TARGET inline void exponentiate_doubles(double* logs, const Index length) {
  constexpr Index lanes = sizeof(Doubles) / sizeof(double);
  Index i = 0;
  for (; i + lanes <= length; i += lanes) store(logs + i, exp_negative(load<Doubles>(logs + i)));
  for (; i < length; ++i) logs[i] = exp_negative(Doubles{} + logs[i])[0];
}
