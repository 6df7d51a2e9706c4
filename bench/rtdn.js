// The rate of `rtdn listen`, and what survives kill -9.
import { once } from 'node:events';
import { Agent, createServer, request } from 'node:http';
import { atLeast, atMost, figure } from './support/figures.js';
import { supportFile } from './support/tools.js';

const CONNECTIONS = 64;
const SECONDS = 3;
const LEAST_SHARE_OF_BARE_RATE = 0.1;
const SERVICE_ACCOUNT = 'push@playbill-sandbox.iam.gserviceaccount.com';

export default async function run(tools) {
  const sandbox = await tools.serveSandbox(['--quiet']);
  const { audience, ...sample } = await samplePush(tools, sandbox.home);
  const env = { PLAYBILL_HOME: tools.scratchFolder(), PLAYBILL_API_URL: sandbox.url };
  const checks = ['--audience', audience, '--service-account', SERVICE_ACCOUNT];
  const bare = await pushUntilKilled(
    tools,
    tools.startNode([supportFile('bare-listener.js')]),
    sample,
  );
  const listener = tools.start(['rtdn', 'listen', '--port', '0', ...checks], { env });
  const { answered, perSecond } = await pushUntilKilled(tools, listener, sample);

  const { stdout } = await tools.run(['rtdn', 'list', '--format', 'csv'], { env });
  const stored = new Set(stdout.split('\n').map((line) => line.split(',')[0]));
  const lost = answered.filter((id) => !stored.has(id)).length;
  const share = perSecond / bare.perSecond;
  const note = `${perSecond} a second; bare: ${bare.perSecond}`;
  return [
    atLeast(LEAST_SHARE_OF_BARE_RATE, figure('Rate against a bare listener', share, '×', note)),
    atMost(0, figure('Answered, but lost to kill -9', lost, 'messages')),
  ];
}

async function pushUntilKilled(tools, listener, { authorization, data }) {
  const url = await tools.urlOf(listener);
  const agent = new Agent({ keepAlive: true });
  const answered = [];
  let next = 0;
  async function keepPushing() {
    for (;;) {
      const messageId = String(++next);
      const body = JSON.stringify({ message: { data, messageId } });
      const status = await post(url, agent, authorization, body);
      if (status === null) return;
      if (status !== 204) throw new Error(`A push was answered with ${status}.`);
      answered.push(messageId);
    }
  }
  const startedAt = performance.now();
  setTimeout(() => listener.child.kill('SIGKILL'), SECONDS * 1000);
  await Promise.all(Array.from({ length: CONNECTIONS }, keepPushing));
  const perSecond = Math.round(answered.length / ((performance.now() - startedAt) / 1000));
  agent.destroy();
  if (answered.length === 0) throw new Error('No push was answered.');
  return { answered, perSecond };
}

/** Has `rtdn send` push once, to borrow a token that the sandbox signed. */
async function samplePush(tools, home) {
  let sample;
  const server = createServer(async (incoming, outgoing) => {
    const { message } = JSON.parse(Buffer.concat(await incoming.toArray()).toString());
    sample = { data: message.data, authorization: incoming.headers.authorization };
    outgoing.end();
  });
  await once(server.listen(0, '127.0.0.1'), 'listening');
  const audience = `http://127.0.0.1:${server.address().port}/`;
  const send = ['--sandbox', 'rtdn', 'send', 'renewed', 'active', '--to', audience];
  await tools.run(send, { env: { PLAYBILL_HOME: home } }).finally(() => server.close());
  return { ...sample, audience };
}

/** The status, or `null` once the listener is gone. */
function post(url, agent, authorization, body) {
  return new Promise((resolve) => {
    request(url, { method: 'POST', agent, headers: { authorization } }, (reply) => {
      resolve(reply.resume().statusCode);
    })
      .on('error', () => resolve(null))
      .end(body);
  });
}
