// Predictions of a mixture of Gaussian processes, as `Emulator.interval` makes them in Python.

const factors = new WeakMap();

// The ANOVA kernel, with Matérn 5/2 factors on squared differences that are capped at 1.
function correlation(process, u, v) {
  let product = 1;
  for (let j = 0; j < u.length; j++) {
    const squares = Math.min((u[j] - v[j]) ** 2, 1) * process.inverseSquares[j], s = Math.sqrt(5 * squares);
    product *= 1 - process.w[j] * (1 - (1 + s + 5 / 3 * squares) * Math.exp(-s));
  }
  return product;
}

// Solves L z = b, with as many rows of the lower triangle L as there are so far.
function whitened(L, b) {
  const z = new Float64Array(L.length + 1);
  for (let i = 0; i < L.length; i++) {
    let rest = b[i];
    for (let k = 0; k < i; k++) rest -= L[i][k] * z[k];
    z[i] = rest / L[i][i];
  }
  return z;
}

const squaredLength = z => z.reduce((sum, value) => sum + value * value, 0);

function choleskyOf(process, U) {
  if (!factors.has(process)) {
    const L = [], { nugget } = process;
    for (const u of U) {
      const z = whitened(L, U.slice(0, L.length).map(v => correlation(process, u, v)));
      z[L.length] = Math.sqrt(Math.max(1 + nugget - squaredLength(z), nugget));
      L.push(z);
    }
    factors.set(process, L);
  }
  return factors.get(process);
}

// One process's mean and variance at `u`, given its points `U`.
function moments(process, U, u) {
  const k = U.map(v => correlation(process, u, v));
  const mean = k.reduce((sum, value, i) => sum + value * process.weights[i], process.mean);
  const unexplained = Math.max(1 - squaredLength(whitened(choleskyOf(process, U), k)), 0);
  return { mean, variance: process.amplitude ** 2 * unexplained };
}

// The prediction at a point of codes, and the ends of its band.
function predict(model, x) {
  const { lower, scale, deviations } = run.slices, u = x.map((code, j) => (code - lower[j]) / scale[j]);
  const found = model.processes.map(process => moments(process, model.U, u));
  const average = of => found.reduce((sum, one) => sum + of(one), 0) / found.length;
  const mean = average(one => one.mean);
  const variance = average(one => one.variance + (one.mean - mean) ** 2) + model.roughness;
  const reach = Math.sign(model.unit) * deviations * Math.sqrt(model.widening * variance);
  return [0, -1, 1].map(side => {
    const z = mean + side * reach;
    const value = model.unit * (model.isLog ? Math.exp(z) : z);
    return Math.min(Math.max(value, model.range[0]), model.range[1]);
  });
}
