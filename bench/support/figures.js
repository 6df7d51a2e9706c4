// A benchmark returns figures. `note` holds what varies, so that `name` is the same in every run.
export const figure = (name, value, unit, note) => ({ name, value, unit, note });

export const atLeast = (least, measured) => ({
  ...measured,
  target: `≥ ${least}`,
  met: measured.value >= least,
});

export const atMost = (most, measured) => ({
  ...measured,
  target: `≤ ${most}`,
  met: measured.value <= most,
});

export function median(values) {
  return values.toSorted((a, b) => a - b)[Math.floor(values.length / 2)];
}
