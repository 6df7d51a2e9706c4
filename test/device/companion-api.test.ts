import { readFileSync, writeFileSync } from 'node:fs';
import { delimiter, join } from 'node:path';
import { beforeAll, expect, test } from 'vitest';
import { scratchFolder } from '../support/cli.js';
import {
  ANDROID_JAR,
  compileCompanion,
  describeWith,
  filesUnder,
  linkApk,
  ROOT,
  run,
} from './stand-in/tools.js';

const fixture = (name) => JSON.parse(readFileSync(join(ROOT, 'fixtures/device', name), 'utf8'));
/** Every member that the library's API listings for 8.3.0 and 9.0.0 share, in Java's spelling. */
const LIBRARY = fixture('billing-library-api.json');
/** Members that exist at API level 23, as name/arity. Add one only after looking it up. */
const ANDROID_23 = fixture('android-23-api.json');

async function javap(flags, files) {
  const options = { maxBuffer: 64 * 1024 * 1024 };
  return (await run('javap', ['-J-XX:TieredStopAtLevel=1', ...flags, ...files], options)).stdout;
}

/** The members that code in another package can reach, as [class, declaration]. */
function reachableMembers(listing: string) {
  return listing.split('Compiled from').flatMap((block) => {
    const [, owner] = /^public .*?(?:class|interface) ([\w.$]+)/m.exec(block) ?? [];
    const members = owner ? [...block.matchAll(/^ {2}(?:public|protected) (.*);$/gm)] : [];
    return members.map(([, member]) => [owner.replaceAll('$', '.'), member.replaceAll('$', '.')]);
  });
}

function notInLibrary(members) {
  const simple = (text) =>
    text.replace(/\b(?:com\.android\.billingclient\.api|java\.\w+|android\.\w+)\./g, '');
  return members
    .map(([owner, member]) => [
      simple(owner),
      simple(member).replace(/abstract |static final /, ''),
    ])
    .filter(([owner, member]) => member !== `${owner}()` && !LIBRARY[owner]?.includes(member))
    .map(([owner, member]) => `${owner}: ${member}`);
}

describeWith(['jdk', 'aapt2'], 'the companion against the real APIs', () => {
  let stubs, bytecode;
  beforeAll(async () => {
    const { classes } = await compileCompanion();
    const under = (folder) => filesUnder(join(classes, folder), '.class');
    stubs = reachableMembers(
      await javap(['-constants', '-protected'], [...under('com'), ...under('android')]),
    );
    bytecode = await javap(['-v', '-p'], under('dev'));
  });

  test('every stub of the billing library has the name, types and value that 8.3 and 9.0 publish', () => {
    const billing = stubs.filter(([owner]) => owner.startsWith('com.'));
    expect(billing.length).toBeGreaterThan(200);
    expect(notInLibrary(billing)).toEqual([]);
  });

  test('that check catches an invented method, a wrong type and a wrong number', () => {
    const wrong = [
      ['BillingClient', 'abstract void queryPurchaseHistory()'],
      ['Purchase', 'int getPurchaseTime()'],
      [
        'BillingFlowParams.SubscriptionUpdateParams.ReplacementMode',
        'static final int DEFERRED = 5',
      ],
    ];
    expect(notInLibrary(wrong)).toHaveLength(3);
  });

  test('it calls nothing that Android 6 lacks, though javac sees all of Java', () => {
    const stubbed = stubs
      .filter(([owner]) => owner.startsWith('android.'))
      .map(([owner, member]) => {
        const [, name, list] = /([\w.]+)(?:\((.*)\))?(?: throws .*| = .*)?$/.exec(member)!;
        return [owner, name.includes('.') ? '<init>' : name, list && list.split(',').length];
      });
    const calls = /= \w+ref .*\/\/ ((?:java|org)\/[\w/$]+)\."?([\w<>]+)"?:(?:\((.*)\))?/g;
    const called = [...bytecode.matchAll(calls)]
      .map(([, owner, name, list]) => [
        owner.replaceAll('/', '.'),
        name,
        list && list.match(/\[*(L.*?;|[A-Z])/g).length,
      ])
      // Android's build turns lambdas into classes.
      .filter(([owner]) => !owner.endsWith('LambdaMetafactory'));
    expect(called.length).toBeGreaterThan(200);
    const unknown = [...stubbed, ...called]
      .map(([owner, name, arity]) => [owner, arity === undefined ? name : `${name}/${arity || 0}`])
      .filter(([owner, member]) => !ANDROID_23[owner]?.includes(member));
    expect([...new Set(unknown.map((pair) => pair.join(' ')))]).toEqual([]);
  });

  test('the core is free of Android, and nothing shipped reaches for the stand-in', () => {
    for (const file of filesUnder(join(ROOT, 'companion'), '.java')) {
      const foreign = /[\\/]core[\\/]/.test(file) ? /\b(android|standin)\./ : /\bstandin\./;
      expect(readFileSync(file, 'utf8'), file).not.toMatch(foreign);
    }
  });

  test("its response codes are the library's", () => {
    const source = readFileSync(
      join(ROOT, 'companion/app/src/main/java/dev/playbill/companion/core/ResponseCode.java'),
      'utf8',
    );
    const ours = [...source.matchAll(/^ {2}(\w+)\(\s*(-?\d+),/gm)].map(
      ([, name, code]) => `int ${name} = ${code}`,
    );
    expect(ours.sort()).toEqual(LIBRARY['BillingClient.BillingResponseCode']);
  });

  test('the manifest that --billing-lab adds links, and has the two entries', async () => {
    const file = join(ROOT, 'companion/app/src/billingLab/AndroidManifest.xml');
    const manifest = readFileSync(file, 'utf8').replace('<manifest ', '<manifest package="a.b" ');
    const apk = await linkApk(scratchFolder(), 'a.b', manifest);
    const { stdout } = await run('aapt2', [
      'dump',
      'xmltree',
      '--file',
      'AndroidManifest.xml',
      apk,
    ]);
    expect(stdout).toContain('"com.google.android.play.largest_release_audience.NONPRODUCTION"');
    expect(stdout).toMatch(/enableBillingOverridesTesting.*\n.*:value\S*=true/);
  });

  test('the manifest links, exports nothing, and keeps Play Billing Lab out', async () => {
    const apk = await linkApk(scratchFolder(), 'org.sample.game');
    const { stdout } = await run('aapt2', [
      'dump',
      'xmltree',
      '--file',
      'AndroidManifest.xml',
      apk,
    ]);
    expect(stdout.match(/(?<=E: )(activity|service|receiver|provider|intent-filter)/g)).toEqual([
      'activity',
    ]);
    expect(stdout).toMatch(/:exported\S*=false/);
    expect(stdout).toMatch(/:targetPackage\S*="org.sample.game"/);
    expect(stdout).toContain('"com.android.vending.BILLING"');
    expect(stdout).not.toMatch(/NONPRODUCTION|enableBillingOverridesTesting/);
    for (const [name] of stdout.matchAll(/dev\.playbill\.companion\.shell\.\w+/g)) {
      expect(bytecode).toContain(`class ${name}`);
    }
  });
});

describeWith(['jdk', 'android.jar'], "the companion against Android 6's own android.jar", () => {
  async function compile(sources) {
    const folder = scratchFolder();
    // javac insists on this class for lambdas, which Android's build turns into plain classes.
    const lambdas = join(folder, 'LambdaMetafactory.java');
    writeFileSync(
      lambdas,
      `package java.lang.invoke;
      public class LambdaMetafactory {
        public static CallSite metafactory(MethodHandles.Lookup a, String b, MethodType c, MethodType d, MethodHandle e, MethodType f) { return null; }
      }
      class CallSite {} class MethodType {} class MethodHandle {} class MethodHandles { static class Lookup {} }`,
    );
    // The boot path comes first, so the stubs supply only the billing library.
    const { classes } = await compileCompanion();
    const paths = ['-bootclasspath', ANDROID_JAR, '-cp', [ANDROID_JAR, classes].join(delimiter)];
    const flags = ['-J-XX:TieredStopAtLevel=1', '-source', '8', '-target', '8', '-d', folder];
    return run('javac', [...flags, ...paths, lambdas, ...sources]);
  }

  test('it compiles, and a call that came with Android 7 does not', async () => {
    await compile(filesUnder(join(ROOT, 'companion/app/src'), '.java'));
    const late = join(scratchFolder(), 'Late.java');
    writeFileSync(
      late,
      'class Late { Object of(java.util.List<?> list) { return list.stream(); } }',
    );
    await expect(compile([late])).rejects.toThrow('cannot find symbol');
  });
});
