import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { beforeAll, expect, test } from 'vitest';
import { scratchFolder } from '../support/cli.js';
import {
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

  test('the manifest links, exports nothing, and opens the door to Play Billing Lab', async () => {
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
    expect(stdout).toContain('"com.google.android.play.largest_release_audience.NONPRODUCTION"');
    expect(stdout).toMatch(/enableBillingOverridesTesting.*\n.*:value\S*=true/);
    for (const [name] of stdout.matchAll(/dev\.playbill\.companion\.shell\.\w+/g)) {
      expect(bytecode).toContain(`class ${name}`);
    }
  });
});
