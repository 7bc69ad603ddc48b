// The vector kernels of the E-step, on batches of sites. Part of kernels.h.

constexpr Index doubles = sizeof(Doubles) / sizeof(double);

MRF2D_TARGET inline void normalise(double* rows, const int n_rows, double* top, double* sum) {
  const Index end = n_rows * batch_size;
  for (Index i = 0; i < batch_size; i += doubles) {
    auto most = load<Doubles>(rows + i);
    for (Index at = i + batch_size; at < end; at += batch_size) {
      const auto next = load<Doubles>(rows + at);
      most = next > most ? next : most;
    }
    Doubles total{};
    for (Index at = i; at < end; at += batch_size) {
      const Doubles weight = exp_negative(load<Doubles>(rows + at) - most);
      store(rows + at, weight);
      total += weight;
    }
    store(top + i, most);
    store(sum + i, total);
  }
  for (Index i = 0; i < batch_size; i += doubles) {
    const Doubles share = 1 / load<Doubles>(sum + i);
    for (Index at = i; at < end; at += batch_size) {
      store(rows + at, load<Doubles>(rows + at) * share);
    }
  }
}

MRF2D_TARGET inline void sum_neighbours(const float* own, const Index* steps,
                                        const float* potentials, const int n_neighbours,
                                        const Index size, float* out) {
  for (Index i = 0; i < size; i += width) {
    Floats sum{};
    for (int d = 0; d < n_neighbours; d += 2) {
      const Floats both = load<Floats>(own + i + steps[d]) + load<Floats>(own + i + steps[d + 1]);
      sum += rounded(potentials[d] * both);
    }
    store(out + i, sum);
  }
}

MRF2D_TARGET inline void weigh(const float* evidence, const Index evidence_stride,
                               const float strength, const Index n_rows, float* rows) {
  constexpr Index stride = float_stride;
  const Index end = n_rows * stride;
  for (Index i = 0; i < batch_size; i += width) {
    Floats most{};
    for (Index k = 0; k < n_rows; ++k) {
      float* at = rows + k * stride + i;
      const Floats next =
          load<Floats>(evidence + k * evidence_stride + i) + rounded(strength * load<Floats>(at));
      store(at, next);
      most = k == 0 ? next : (next > most ? next : most);
    }
    Floats total{};
    for (Index at = i; at < end; at += stride) {
      const Floats log = load<Floats>(rows + at) - most;
      // Smaller weights would give slow denormals in later products.
      const Floats weight = log > -40 ? exp_negative(log) : Floats{};
      store(rows + at, weight);
      total += weight;
    }
    const Floats share = 1 / total;
    for (Index at = i; at < end; at += stride) store(rows + at, load<Floats>(rows + at) * share);
  }
}

MRF2D_TARGET inline void combine(const double* rows, const Index stride, const int n_rows,
                                 const double* factors, const double shift, double* out) {
  for (Index i = 0; i < batch_size; i += doubles) {
    Doubles sum = Doubles{} + shift;
    for (int j = 0; j < n_rows; ++j) {
      sum += rounded(factors[j] * load<Doubles>(rows + j * stride + i));
    }
    store(out + i, sum);
  }
}

MRF2D_TARGET inline void subtract_square(const double* x, double* out) {
  for (Index i = 0; i < batch_size; i += doubles) {
    const auto value = load<Doubles>(x + i);
    store(out + i, load<Doubles>(out + i) - rounded(value * value));
  }
}

MRF2D_TARGET inline void add_moments(const double* weights, const double* const* rows,
                                     const int n_rows, double* sums) {
  constexpr Index terms = batch_size / 8;
  for (Index lane = 0; lane < 8; lane += doubles) {
    double* to = sums + lane;
    for (int a = 0; a < n_rows; ++a) {
      Doubles weighted[terms];
#pragma GCC unroll 8
      for (Index t = 0; t < terms; ++t) {
        weighted[t] = load<Doubles>(weights + 8 * t + lane) * load<Doubles>(rows[a] + 8 * t + lane);
      }
      for (int b = 0; b <= a; ++b, to += 8) {
        auto sum = load<Doubles>(to);
#pragma GCC unroll 8
        for (Index t = 0; t < terms; ++t) {
          sum += rounded(weighted[t] * load<Doubles>(rows[b] + 8 * t + lane));
        }
        store(to, sum);
      }
    }
  }
}
