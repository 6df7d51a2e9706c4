// Xiaomi's MIUI and HyperOS forbid two things that other phones allow.

export const ALLOW_INPUT =
  'On a Xiaomi, Redmi or POCO, turn on "USB debugging (Security settings)" in the developer options.';
export const ALLOW_WINDOWS =
  'On a Xiaomi, Redmi or POCO, allow "Display pop-up windows while running in the background" in Settings, Apps, playbill companion, Other permissions.';

export function isXiaomi(properties: ReadonlyMap<string, string>): boolean {
  return /^(xiaomi|redmi|poco)$/i.test(properties.get('ro.product.manufacturer') ?? '');
}
