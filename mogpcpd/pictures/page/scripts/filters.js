// The report's lower low-pass filters, through which a reader looks past muscle activity.

// Two Butterworth poles, run forward and back so that no wave moves. The corner is raised so that
// both passes together halve the power at `cut`, which is in cycles a sample.
function lowPassed(samples, cut) {
  const corner = Math.tan(Math.PI * cut) / (Math.SQRT2 - 1) ** 0.25;
  const whole = 1 + Math.SQRT2 * corner + corner ** 2;
  const [b, a1, a2] = [corner ** 2, 2 * (corner ** 2 - 1), 1 - Math.SQRT2 * corner + corner ** 2].map(
    (each) => each / whole,
  );
  const pass = (values) => {
    let [x1, x2, y1, y2] = [NaN, NaN, NaN, NaN];
    return values.map((x) => {
      // It starts at rest on the first sample, and again after each hole.
      if (Number.isNaN(y1)) x1 = x2 = y1 = y2 = x;
      [x2, x1, y2, y1] = [x1, x, y1, b * (x + 2 * x1 + x2) - a1 * y1 - a2 * y2];
      return y1;
    });
  };
  return pass(pass(samples).reverse()).reverse();
}
