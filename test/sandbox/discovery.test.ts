import { expect, test } from 'vitest';
import { read } from '../docs/pages.js';
import { google } from './google.js';

// Python code that works against Google must find the same methods, with the same arguments, here.

/** Google removed the first from its generated clients, and they do not have the others yet. */
const NOT_GENERATED = [
  'purchases.subscriptions.get',
  'purchases.subscriptionsv2.activateOfferTargeting',
  'purchases.subscriptionsv2.deactivateOfferTargeting',
  'purchases.subscriptionsv2.schedulePlanTransition',
  'purchases.subscriptionsv2.cancelPlanTransition',
];

/** Each method of Google's Node client, by its full name, with the names of its arguments. */
function generatedMethods(): Map<string, string[]> {
  const types = read('node_modules/@googleapis/androidpublisher/build/v3.d.ts');
  const blocks = (pattern) =>
    new Map([...types.matchAll(pattern)].map(([, name, body]) => [name, body]));
  const classes = blocks(/class (\S+) \{\n([^]*?)\n {4}\}/g);
  const parameters = blocks(/interface (Params\S+) extends \w+ \{([^]*?)\n {4}\}/g);
  const methodsOf = (name, prefix) => {
    const body = classes.get(name);
    return [
      ...[...body.matchAll(/^ {8}(\w+)\(params\?: (\S+),/gm)].map(([, method, type]) => [
        prefix + method,
        [...parameters.get(type).matchAll(/^ {8}(\w+)\?:/gm)].map(([, field]) => field).sort(),
      ]),
      ...[...body.matchAll(/^ {8}(\w+): (Resource\S+);/gm)].flatMap(([, field, type]) =>
        methodsOf(type, `${prefix}${field}.`),
      ),
    ];
  };
  return new Map(methodsOf('Androidpublisher', ''));
}

function describedMethods({ methods = {}, resources = {} }, prefix = '') {
  return [
    ...Object.entries(methods).map(([name, { parameters, request }]) => [
      prefix + name,
      [...Object.keys(parameters), ...(request ? ['requestBody'] : [])].sort(),
    ]),
    ...Object.entries(resources).flatMap(([name, it]) => describedMethods(it, `${prefix}${name}.`)),
  ];
}

test("the discovery document has Google's names for every method and argument", async () => {
  const { get } = await google({ seed: false });
  const document = (await get('/discovery/v1/apis/androidpublisher/v3/rest')).json;
  const described = describedMethods(document).filter(([name]) => !NOT_GENERATED.includes(name));
  const billing = /^(purchases|orders|external)|^monetization\..*\.(get|batchGet|list)$/;
  const generated = [...generatedMethods()].filter(([name]) => billing.test(name));
  expect(generated.length).toBeGreaterThan(25);
  expect(Object.fromEntries(described)).toEqual(Object.fromEntries(generated));
});

test('every standard parameter that it offers is accepted', async () => {
  const { get, orderPath } = await google();
  const { parameters } = (await get('/discovery/v1/apis/androidpublisher/v3/rest')).json;
  expect(parameters).toHaveProperty('prettyPrint');
  const query = Object.keys(parameters).map((name) => `${name}=json`);
  expect((await get(`${orderPath('active')}?${query.join('&')}`)).status).toBe(200);
});
