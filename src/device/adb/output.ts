// Readers of what adb and Android's shell tools print. None of them throws on strange text.

export interface ListedDevice {
  serial: string;
  /** adb's word: `device` when it is ready, else `unauthorized`, `offline`, `no permissions`… */
  state: string;
  model: string | null;
}

const STATES =
  'device|offline|unauthorized|authorizing|connecting|no permissions|recovery|rescue|sideload|bootloader|detached|host|unknown';
// A serial from wireless debugging can hold a space: "adb-R5C (2)._adb-tls-connect._tcp".
const DEVICE_LINE = new RegExp(`^(\\S+(?: \\S+){0,3}?)\\s+(${STATES})(?=[\\s;]|$)(.*)$`);

/** Reads `adb devices -l`. */
export function parseDevices(text: string): ListedDevice[] {
  return linesOf(text).flatMap((line) => {
    if (/^(\*|List of devices|adb:? |error:)/.test(line)) return [];
    const [, serial, state, rest = ''] = DEVICE_LINE.exec(line) ?? [];
    if (!serial || !state) return [];
    return [{ serial, state, model: / model:(\S+)/.exec(rest)?.[1]?.replaceAll('_', ' ') ?? null }];
  });
}

/** Reads `getprop`. */
export function parseProperties(text: string): Map<string, string> {
  const found = linesOf(text).map((line) => /^\[([^\]]+)\]: \[(.*)\]$/.exec(line));
  return new Map(found.flatMap((match) => (match ? [[match[1] ?? '', match[2] ?? '']] : [])));
}

/** Reads `pm list packages`. */
export function parsePackageNames(text: string): string[] {
  return linesOf(text).flatMap((line) => /^package:(\S+)/.exec(line)?.[1] ?? []);
}

export interface PackageFacts {
  versionName: string | null;
  versionCode: number | null;
  installer: string | null;
  enabled: boolean;
}

/** Reads `dumpsys package NAME`. `null` when it shows no such package, for any user. */
export function parsePackage(text: string, name: string): PackageFacts | null {
  const lines = linesOf(text);
  const start = lines.findIndex((line) => line.startsWith(`Package [${name}] (`));
  if (start < 0) return null;
  // An updated system app is followed by its factory version.
  const next = lines.findIndex((line, index) => index > start && line.startsWith('Package ['));
  const section = lines.slice(start, next < 0 ? undefined : next);
  const first = (pattern: RegExp) => section.map((line) => pattern.exec(line)?.[1]).find(Boolean);
  const versionCode = first(/^versionCode=(\d{1,15})/);
  const installer = first(/^installerPackageName=(\S+)/);
  return {
    versionName: first(/^versionName=(.*)/) ?? null,
    versionCode: versionCode ? Number(versionCode) : null,
    installer: installer && installer !== 'null' ? installer : null,
    enabled: !['2', '3'].includes(first(/^User 0:.* enabled=(\d)/) ?? ''),
  };
}

/** Reads `dumpsys window`, whose wording changes with each Android version. `null` is unknown. */
export function parseLocked(text: string): boolean | null {
  const flag =
    /\b(?:mShowingLockscreen|mDreamingLockscreen|isStatusBarKeyguard|isKeyguardShowing|mKeyguardShowing)=(true|false)/g;
  const values = [...text.matchAll(flag)].map(([, value]) => value);
  return values.length > 0 ? values.includes('true') : null;
}

/** Reads `dumpsys power`. `null` is unknown. */
export function parseAwake(text: string): boolean | null {
  const state = /\bmWakefulness=(\w+)/.exec(text)?.[1];
  return state ? state === 'Awake' : null;
}

/** Reads `adb install` or `pm uninstall`, which can exit 0 on failure. `null` is success. */
export function parsePackageFailure(text: string): string | null {
  const lines = linesOf(text);
  const code = /\b(?:INSTALL|DELETE)_(?:PARSE_)?FAILED_[A-Z_]+/.exec(text)?.[0];
  return code ?? (lines.includes('Success') ? null : lines.at(-1) || 'no answer');
}

/** Reads `am instrument -w -r` for why the companion stopped. */
export function parseInstrumentationProblem(text: string): string | null {
  const reason = /^INSTRUMENTATION_(?:RESULT|STATUS): (?:problem|longMsg|shortMsg|Error)=(.+)/;
  const lines = linesOf(text);
  const said = lines.map((line) => reason.exec(line)?.[1]).findLast(Boolean);
  if (said) return said;
  if (lines.includes('INSTRUMENTATION_CODE: -1')) return null;
  return lines.find((line) => /FAILED|ABORTED|Exception|^error|^adb:/.test(line)) ?? null;
}

/** Whether adb itself, and not the command on the phone, is saying that the phone has gone. */
export function saysDisconnected(text: string): boolean {
  const gone =
    /^(?:adb: )?(?:error: |connect error for write: |failed to get feature set: )*(?:device (?:'.*' )?(?:not found|offline|unauthorized|still \w+)|no devices|closed$|protocol fault|cannot connect to daemon)/;
  return linesOf(text).some((line) => gone.test(line));
}

/** The lines in which Android refuses or fails, out of a dump that is too long to quote. */
export function complaintsIn(text: string): string {
  const complaint =
    /^(\S*Exception\b|Error\b|cmd: )|Permission Denial|Can't find service|DUMP TIMEOUT|: (inaccessible or )?not found$/;
  return linesOf(text)
    .filter((line) => complaint.test(line))
    .join('\n');
}

/** What a tool printed, for the details of an error: its last lines, without stack frames. */
export function printedBy(tool: string, text: string): string[] {
  const said = linesOf(text).filter((line) => !/^(at \S+\(.*\)|\.\.\. \d+ more)$/.test(line));
  const kept = said.slice(-6).map((line) => line.slice(0, 300));
  return kept.length > 0 ? [`${tool} printed: ${kept.join(' ')}`] : [];
}

/** Long lines are cut, which keeps every pattern here quick on any input. */
function linesOf(text: string): string[] {
  return text
    .split('\n')
    .map((line) => line.slice(0, 1000).trim())
    .filter(Boolean);
}
