// Which JDK, Gradle and Android Gradle plugin work together.

const OLDEST_GRADLE = '8.9';
/** The first Gradle that runs on a JDK. A later JDK needs at least what the last one here does. */
const GRADLE_FOR_JDK = [
  ['23', '8.10'],
  ['24', '8.14'],
  ['25', '9.1'],
] as const;
const GRADLE_FOR_PLUGIN = [
  ['8.8', '8.10.2'],
  ['8.9', '8.11.1'],
  ['8.11', '8.13'],
  ['9.0', '9.1'],
] as const;

/** The oldest Gradle that runs on this JDK and, if one is asked for, takes this plugin. */
export function oldestGradleFor(jdk: number, plugin: string | undefined): string {
  const needs = [
    ...GRADLE_FOR_JDK.filter(([from]) => jdk >= Number(from)),
    ...GRADLE_FOR_PLUGIN.filter(([from]) => plugin && compareVersions(plugin, from) >= 0),
  ];
  return (
    needs
      .map(([, gradle]): string => gradle)
      .sort(compareVersions)
      .at(-1) ?? OLDEST_GRADLE
  );
}

/** Plugin 8 stops working in later Gradle 9 releases, and plugin 9 needs Gradle 9.1. */
export function pluginFor(gradle: string): string {
  return compareVersions(gradle, '9.1') >= 0 ? '9.0.0' : '8.7.3';
}

export function compareVersions(a: string, b: string): number {
  return a.localeCompare(b, 'en', { numeric: true });
}
