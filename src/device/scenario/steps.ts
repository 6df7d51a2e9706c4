import { formatSpan } from '../../support/time/time.js';
import { DEVICE_STEPS } from './device-steps.js';
import { defineStep, duration, type StepKind } from './step.js';
import { EXTERNAL_STEPS } from './external-steps.js';
import { SERVER_STEPS } from './server-steps.js';

const wait = defineStep({
  args: duration,
  sample: {},
  async run({ session }, milliseconds) {
    await session.clock.sleep(milliseconds, session.signal);
    return { result: {}, summary: formatSpan(milliseconds) };
  },
});

export const STEPS = new Map<string, StepKind>(
  Object.entries({ ...DEVICE_STEPS, ...SERVER_STEPS, ...EXTERNAL_STEPS, wait }),
);
