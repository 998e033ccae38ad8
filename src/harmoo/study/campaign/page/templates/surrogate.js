// Predictions of a fitted Gaussian process, as `Emulator.interval` makes them in Python.

const factors = new WeakMap();

// The ANOVA kernel, with Matérn 5/2 factors on squared differences that are capped at 1.
function correlation(model, u, v) {
  let product = 1;
  for (let j = 0; j < u.length; j++) {
    const squares = Math.min((u[j] - v[j]) ** 2, 1) * model.inverseSquares[j], s = Math.sqrt(5 * squares);
    product *= 1 - model.w[j] * (1 - (1 + s + 5 / 3 * squares) * Math.exp(-s));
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

function choleskyOf(model) {
  if (!factors.has(model)) {
    const L = [], { nugget } = model;
    for (const u of model.U) {
      const z = whitened(L, model.U.slice(0, L.length).map(v => correlation(model, u, v)));
      z[L.length] = Math.sqrt(Math.max(1 + nugget - squaredLength(z), nugget));
      L.push(z);
    }
    factors.set(model, L);
  }
  return factors.get(model);
}

// The prediction at a point of codes, and the ends of its band.
function predict(model, x) {
  const { lower, scale, deviations } = run.slices, u = x.map((code, j) => (code - lower[j]) / scale[j]);
  const k = model.U.map(v => correlation(model, u, v));
  const mean = k.reduce((sum, value, i) => sum + value * model.weights[i], model.mean);
  const std = model.amplitude * Math.sqrt(Math.max(1 - squaredLength(whitened(choleskyOf(model), k)), 0));
  return [0, -1, 1].map(side => {
    const z = mean + side * deviations * std;
    const value = model.unit * (model.isLog ? Math.exp(z) : z);
    return Math.min(Math.max(value, model.range[0]), model.range[1]);
  });
}
