import { describe, expect, it } from 'vitest';
import { rehearsal } from '../support/rehearsal.js';

describe('orders review', () => {
  const ANSWER = '--preference decline --sample-provided yes --yes --json';

  async function dispute() {
    const stage = await rehearsal({ seed: false });
    const { sandbox, file } = stage;
    const { token, orderId } = sandbox.buy({ productId: 'lifetime', acknowledged: true });
    const { pendingRefundToken } = sandbox.trigger('dispute', token);
    const notification = {
      packageName: 'com.example.app',
      eventTimeMillis: String(sandbox.now()),
      pendingRefundReviewNotification: { pendingRefundToken, orderId, refundReason: 7 },
    };
    const data = Buffer.from(JSON.stringify(notification)).toString('base64');
    file('push.json', JSON.stringify({ message: { data, messageId: '1' } }));
    return { ...stage, orderId, pendingRefundToken };
  }

  it('answers from the notification, with the evidence, and warns first', async () => {
    const { run, file, orderId, pendingRefundToken, writes } = await dispute();
    file('usage.csv', 'Time;IP;Country;City\n2026-11-02 18:04+01:00;203.0.113.7;de;Köln\n');
    const { code, result, stderr } = await run(
      `orders review push.json ${ANSWER} --consumed 45.2 --usage usage.csv`,
    );
    expect(stderr).toContain('Only the first answer counts');
    expect(result().request.path).toContain(`/orders/${orderId}:reviewrefund`);
    expect(result().request.body).toEqual({
      pendingRefundToken,
      refundPreference: 'DECLINE',
      sampleContentProvided: true,
      consumptionPercentageMilliunits: 45_200,
      consumptionUsageEvents: [
        {
          consumptionTime: '2026-11-02T17:04:00.000Z',
          ipAddress: '203.0.113.7',
          location: { regionCode: 'DE', locality: 'Köln' },
        },
      ],
    });
    expect([code, result().outcome, writes().length]).toEqual([0, 'done', 1]);
  });

  it('does not pretend that a second answer counts', async () => {
    const { run, writes, orderId, pendingRefundToken } = await dispute();
    await run(`orders review push.json ${ANSWER}`);
    const same = await run(
      `orders review ${orderId} --refund-token ${pendingRefundToken} ${ANSWER}`,
    );
    expect(same.result().outcome).toBe('already-done');
    const other = await run(`orders review push.json ${ANSWER.replace('decline', 'approve')}`);
    expect([other.code, other.text]).toEqual([5, expect.stringContaining('answered otherwise')]);
    expect(writes()).toHaveLength(1);
  });

  it('calls a lost reply unknown, and says how to send it again', async () => {
    const { run, sandbox } = await dispute();
    sandbox.addFault({ kind: 'drop', on: 'write' });
    const lost = await run(`orders review push.json ${ANSWER}`);
    expect(lost.code).toBe(7);
    expect(lost.result().error.hint).toContain('Run the same command again.');
    const resolve = `ledger resolve ${lost.result().operationId} --as failed --reason checked`;
    expect((await run(`${resolve} --yes`)).code).toBe(0);
    const again = await run(`orders review push.json ${ANSWER}`);
    expect([again.code, again.text]).toEqual([0, expect.stringContaining('stands if it arrived')]);
  });

  it('sends the same answer again after a lost reply, since only the first counts', async () => {
    const { run, sandbox, writes } = await dispute();
    sandbox.addFault({ kind: 'drop', on: 'write' });
    const line = `orders review push.json ${ANSWER}`;
    expect([(await run(line)).code, (await run(line)).code]).toEqual([7, 0]);
    expect(writes()[1].body).toEqual(writes()[0].body);
  });

  it('gives no other answer while the first may stand', async () => {
    const { run, sandbox, writes } = await dispute();
    sandbox.addFault({ kind: 'apply-then-drop', on: 'write' });
    await run(`orders review push.json ${ANSWER}`);
    const other = await run(`orders review push.json ${ANSWER.replace('decline', 'neutral')}`);
    expect([other.result().error?.code, writes().length]).toEqual(['in-progress', 1]);
  });

  it('warns when the 24 hours are over, and lets Google decide', async () => {
    const { run, sandbox } = await dispute();
    sandbox.advance(27 * 3_600_000);
    const { code, text } = await run(`orders review push.json ${ANSWER}`);
    expect([code, text]).toEqual([5, expect.stringContaining('to answer ended 3 hours ago')]);
  });

  it('is suggested by inspect, and then asks for what Google needs', async () => {
    const { run, orderId, writes, sandbox } = await dispute();
    await run('rtdn pull --subscription projects/p/subscriptions/s --once');
    const { stdout } = await run(`inspect ${orderId}`, { terminal: true });
    const [, suggested] = /playbill (orders review \S+)\n/.exec(stdout);
    expect((await run(`${suggested} --yes`, { terminal: true })).code).toBe(2);
    expect(writes()).toEqual([]);
    expect((await run(suggested, { answers: ['Oppose', 'No', true] })).code).toBe(0);
    expect(sandbox.purchase(orderId).refundPreference).toBe('DECLINE');
  });

  it('says what is missing or wrong, and sends nothing', async () => {
    const { run, file, orderId, requests } = await dispute();
    file('test.json', '{"packageName":"com.example.app","testNotification":{}}');
    file('usage.csv', 'time,ip,city\n2026-11-02 18:04,here,Köln\n');
    file('ansi.csv', Buffer.from('region,city\nDE,Köln\n', 'latin1'));
    for (const [rest, message] of [
      [`push.json ${ANSWER} --usage ansi.csv`, /not UTF-8.*--encoding/],
      ['push.json --preference decline', /--sample-provided yes\|no/],
      [`push.json ${ANSWER} --consumed 100.1`, /not a percentage/],
      [`test.json ${ANSWER}`, /not a chargeback review/],
      [`${orderId} ${ANSWER}`, /--refund-token/],
      [
        `push.json ${ANSWER} --usage usage.csv`,
        /column time: .* no time zone.* no IP address.* country/,
      ],
    ]) {
      const { code, text } = await run(`orders review ${rest}`);
      expect([code, text]).toEqual([2, expect.stringMatching(message)]);
    }
    expect(requests).toEqual([]);
  });
});
